//! The options of `scan`, and the rules that they name.

use std::ffi::OsString;
use std::path::Path;

use anyhow::{Result, bail};
use gillnet_yara::{Compiler, Rule, Rules, Scanner, Value};

use crate::batch::InputArgs;
use crate::output::warn;

#[derive(clap::Args)]
#[command(args_override_self = true)]
#[command(override_usage = "gillnet scan [OPTIONS] [NAMESPACE:]RULES... PATH")]
// YARA has its own meanings for these two letters, and rules see each input's own bytes.
#[command(mut_arg("no_messages", |arg| arg.short(None)))]
#[command(mut_arg("directories", |arg| arg.short(None)))]
#[command(mut_arg("encoding", |arg| arg.hide(true)))]
#[command(mut_arg("threads", |arg| arg.short_alias('p')))]
pub(crate) struct Args {
    /// Files of YARA rules, or folders of them; then the file or folder to scan, or - for standard
    /// input
    #[arg(value_name = "RULES... PATH", required = true, value_hint = clap::ValueHint::AnyPath)]
    operands: Vec<OsString>,
    /// Set an external variable to a number, true, false or a string
    #[arg(short, long, value_name = "NAME=VALUE", value_parser = parse_definition)]
    define: Vec<(String, Value)>,
    /// Report only the rules with this tag
    #[arg(short, long)]
    tag: Vec<String>,
    /// Report only the rules with this name
    #[arg(short, long, value_name = "NAME")]
    identifier: Vec<String>,
    /// Report the rules that do not hold
    #[arg(short, long)]
    pub(super) negate: bool,
    /// Leave out the rules that cannot be compiled, and say which
    #[arg(long)]
    skip_bad_rules: bool,
    /// Give no warnings
    #[arg(short = 'w', long)]
    pub(super) no_warnings: bool,
    /// The work that a rule may do on an input, beside 64 steps a byte
    #[arg(long, value_name = "N", default_value_t = Scanner::DEFAULT_MAX_STEPS)]
    pub(super) max_steps: u64,
    /// How far a regular expression reads on either side of its fixed bytes [default: 1024]
    #[arg(long, value_name = "BYTES", value_parser = clap::value_parser!(u16).range(1..))]
    regex_reach: Option<u16>,
    /// Accepted as in yara; a search always stops once the verdict is known
    #[arg(short = 'f', long, hide = true)]
    fast_scan: bool,
    #[command(flatten)]
    pub(super) shown: Shown,
    #[command(flatten)]
    pub(super) inputs: InputArgs,
    /// Also scan every layer of packed PHP and what obfuscation hides, without running it
    #[arg(long, help_heading = "Inputs")]
    pub(super) unpack: bool,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct Shown {
    /// Print each match of the rule's strings
    #[arg(short = 's', long = "print-strings")]
    pub(super) strings: bool,
    /// Print the length of each match
    #[arg(short = 'L', long = "print-string-length")]
    pub(super) lengths: bool,
    /// Print the key and the plain text of each match
    #[arg(short = 'X', long = "print-xor-key")]
    pub(super) xor_keys: bool,
    /// Print the rule's metadata
    #[arg(short, long = "print-meta")]
    pub(super) meta: bool,
    /// Print the rule's tags
    #[arg(short = 'g', long = "print-tags")]
    pub(super) tags: bool,
    /// Print the rule's namespace
    #[arg(short = 'e', long = "print-namespace")]
    pub(super) namespace: bool,
    /// Print only the number of rules for each input
    #[arg(short, long)]
    pub(super) count: bool,
    /// Print one JSON object for each rule and input
    #[arg(long)]
    pub(super) json: bool,
}

impl Shown {
    pub(super) fn has_strings(&self) -> bool {
        !self.count && (self.strings || self.lengths || self.xor_keys)
    }
}

fn parse_definition(text: &str) -> Result<(String, Value), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    let is_number =
        value.trim_start_matches('-').bytes().all(|it| it.is_ascii_digit() || it == b'.');
    let number = || value.parse().map(Value::Integer).or(value.parse().map(Value::Float)).ok();
    let typed = value.parse().map(Value::Boolean).ok().or_else(|| number().filter(|_| is_number));
    Ok((name.to_owned(), typed.unwrap_or_else(|| value.into())))
}

impl Args {
    /// The operands that name rules, and the one that names the input.
    pub(super) fn operands(&self) -> Result<(&[OsString], &[OsString])> {
        if self.operands.len() < 2 {
            bail!("give the rules and then what to scan, as in `gillnet scan rules.yar PATH`");
        }
        Ok(self.operands.split_at(self.operands.len() - 1))
    }

    pub(super) fn compile(&self, operands: &[OsString]) -> Result<Rules> {
        let mut compiler = Compiler::new();
        compiler.skip_bad_rules(self.skip_bad_rules);
        if let Some(reach) = self.regex_reach {
            compiler.regex_reach(reach);
        }
        for (name, value) in &self.define {
            compiler.define(name, value.clone());
        }
        for operand in crate::platform::expand_wildcards(operands) {
            let named = operand.to_str().and_then(|operand| operand.split_once(':'));
            let added = match named.filter(|(_, path)| is_only_path(path, &operand)) {
                Some((namespace, path)) => compiler.add_path_in(namespace, path),
                None => compiler.add_path(&operand),
            };
            match added {
                Err(error) if error.rule().is_some() => {
                    bail!("{error} (--skip-bad-rules leaves such rules out)");
                }
                Err(error) => return Err(error.into()),
                Ok(_) => {}
            }
        }
        self.tell_of(&compiler);
        let rules = compiler.build_only(|rule| self.selects(rule))?;
        if let Some(name) =
            self.identifier.iter().find(|name| rules.iter().all(|it| it.name() != *name))
        {
            bail!("no rule is named {name}, or it is private or was skipped");
        }
        let has_any = rules.iter().next().is_some();
        match (has_any, &self.tag[..]) {
            (true, _) => Ok(rules),
            (false, []) => bail!("no rule is left to report; private rules never are"),
            (false, tags) => bail!("no rule has the tag {}", tags.join(" or ")),
        }
    }

    /// As in yara, -i overrides -t.
    fn selects(&self, rule: &Rule) -> bool {
        match (&self.identifier[..], &self.tag[..]) {
            ([], []) => true,
            ([], tags) => rule.tags().iter().any(|tag| tags.contains(tag)),
            (names, _) => names.iter().any(|name| name == rule.name()),
        }
    }

    /// The count of skipped rules is given even under -w, since their verdicts are missing.
    fn tell_of(&self, compiler: &Compiler) {
        if !self.no_warnings {
            compiler.warnings().iter().for_each(|warning| warn(format_args!("warning: {warning}")));
            compiler.skipped().iter().for_each(|error| warn(format_args!("skipped: {error}")));
        }
        let rules = compiler.skipped().iter().filter(|error| error.rule().is_some()).count();
        let plural = |count| if count == 1 { "" } else { "s" };
        match compiler.skipped().len() - rules {
            0 if rules == 0 => {}
            0 => warn(format_args!("skipped {rules} rule{}", plural(rules))),
            others => warn(format_args!(
                "skipped {rules} rule{0}, and {others} file{1} or part{1} of a file",
                plural(rules),
                plural(others)
            )),
        }
    }
}

/// Whether what follows the colon is the path, and not the whole operand, as in `C:\rules`.
fn is_only_path(after_colon: &str, whole: &OsString) -> bool {
    !Path::new(whole).exists() && Path::new(after_colon).exists()
}
