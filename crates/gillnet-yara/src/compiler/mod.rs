//! Reads files of rules, follows their includes, and keeps their namespaces apart.

mod folder;
pub(crate) mod names;
mod source;

use std::fmt;
use std::path::{Path, PathBuf};

use boreal_parser::file::{Include, YaraFileComponent};
use boreal_parser::rule::Rule as ParsedRule;
use foldhash::{HashMap, HashSet};

use crate::condition::{Lowered, Program, lower};
use crate::error::{Error, Fault};
use crate::rules::{CompiledRule, Rule, Rules, Value};
use names::{Known, Names};
use source::Source;

/// As in YARA.
const MAX_INCLUDE_DEPTH: usize = 16;
const DEFAULT_NAMESPACE: &str = "default";

/// Turns rules into [`Rules`]. Set its options first, then add the rules.
///
/// ```
/// let mut compiler = gillnet_yara::Compiler::new();
/// compiler.define("owner", "root").skip_bad_rules(true);
/// compiler.add_source(r#"
///     rule by_root { condition: owner == "root" }
///     import "cuckoo"
///     rule calls_home { condition: cuckoo.network.dns_lookup(/example/) }
/// "#)?;
/// assert_eq!(compiler.skipped()[0].rule(), Some("calls_home"));
/// assert_eq!(compiler.build()?.iter().count(), 1);
/// # Ok::<(), gillnet_yara::Error>(())
/// ```
#[derive(Default)]
pub struct Compiler {
    program: Program,
    names: Names,
    skips_bad_rules: bool,
    skipped: Vec<Error>,
    warnings: Vec<Error>,
    /// Each file that has been read, by its canonical path, with the namespaces that it is in.
    files: HashMap<PathBuf, Vec<usize>>,
}

/// A file that is being added.
#[derive(Clone, Copy)]
struct Place<'a> {
    source: &'a Source,
    namespace: usize,
    include_depth: usize,
    /// Whether another namespace has the same file. Its rules are then not reported twice.
    is_copy: bool,
}

impl Compiler {
    /// A compiler with no rules.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets an external variable for the rules that are added later. `filename`, `filepath` and
    /// `extension` are those of each input unless they are set here.
    pub fn define(&mut self, name: &str, value: impl Into<Value>) -> &mut Self {
        self.names.externals.insert(name.to_owned(), value.into());
        self
    }

    /// Leaves out each rule that would be an error, and each that depends on it. See
    /// [`skipped`](Self::skipped).
    pub fn skip_bad_rules(&mut self, yes: bool) -> &mut Self {
        self.skips_bad_rules = yes;
        self
    }

    /// How many bytes a regular expression may read on either side of its most telling fixed bytes.
    /// It is 1,024 by default, as in YARA 4.5.4; other versions of YARA have 4,096.
    pub fn regex_reach(&mut self, bytes: u16) -> &mut Self {
        self.program.patterns.reach = bytes.into();
        self
    }

    /// Adds rules to the default namespace. Their includes are found from the current directory.
    pub fn add_source(&mut self, rules: impl AsRef<[u8]>) -> Result<&mut Self, Error> {
        let source = Source::new(None, rules.as_ref())?;
        let namespace = self.names.namespace(DEFAULT_NAMESPACE);
        let parsed = source.parse(self.skips_bad_rules);
        self.add(Place { source: &source, namespace, include_depth: 0, is_copy: false }, parsed)?;
        Ok(self)
    }

    /// Adds a file to the default namespace, or all files of rules under a folder.
    ///
    /// Each file of a folder has a namespace of its own, so that its global rules bind no other
    /// file. It can still name the rules of earlier files. A file that another includes is added
    /// only there.
    pub fn add_path(&mut self, path: impl AsRef<Path>) -> Result<&mut Self, Error> {
        let path = path.as_ref();
        if !path.is_dir() {
            return self.add_path_in(DEFAULT_NAMESPACE, path);
        }
        self.add_folder(path, None)
    }

    /// Adds a file, or all files of rules under a folder, to one namespace.
    pub fn add_path_in(
        &mut self,
        namespace: &str,
        path: impl AsRef<Path>,
    ) -> Result<&mut Self, Error> {
        let (path, namespace) = (path.as_ref(), self.names.namespace(namespace));
        if path.is_dir() {
            return self.add_folder(path, Some(namespace));
        }
        let source = Source::read(path)?;
        let parsed = source.parse(self.skips_bad_rules);
        self.add_file(&source, parsed, namespace, 0)?;
        Ok(self)
    }

    /// Why each rule was left out, under [`skip_bad_rules`](Self::skip_bad_rules). Text that is no
    /// rule, such as an include that was not found, is here too, without a rule's name.
    pub fn skipped(&self) -> &[Error] {
        &self.skipped
    }

    /// What looks like a mistake, and is not an error.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }

    /// Plans the search.
    pub fn build(self) -> Result<Rules, Error> {
        self.build_only(|_| true)
    }

    /// Like [`build`](Self::build), but only the rules that `keeps` picks are reported. Others are
    /// evaluated only where those depend on them.
    pub fn build_only(mut self, keeps: impl Fn(&Rule) -> bool) -> Result<Rules, Error> {
        for rule in &mut self.program.rules {
            rule.is_reported &= keeps(&rule.about);
        }
        Rules::new(self.program)
    }

    fn add_folder(&mut self, root: &Path, namespace: Option<usize>) -> Result<&mut Self, Error> {
        let (mut files, mut included) = (Vec::new(), HashSet::default());
        for path in folder::rule_files(root)? {
            let source = match Source::read(&path) {
                Ok(source) => source,
                Err(error) => {
                    self.skip(error)?;
                    continue;
                }
            };
            let parsed = source.parse(self.skips_bad_rules);
            included.extend(parsed.0.iter().filter_map(|component| match component {
                YaraFileComponent::Include(include) => Some(identity(&resolve(&source, include))),
                _ => None,
            }));
            files.push((identity(&path), path, source, parsed));
        }
        // Files that include each other in a ring are all that is left for the second round.
        let (tops, others): (Vec<_>, _) =
            files.into_iter().partition(|it| !included.contains(&it.0));
        for (identity, path, source, parsed) in tops.into_iter().chain(others) {
            if !self.files.contains_key(&identity) {
                let namespace = namespace.unwrap_or_else(|| self.names.namespace_of_file(&path));
                self.add_file(&source, parsed, namespace, 0)?;
            }
        }
        Ok(self)
    }

    fn add_file(
        &mut self,
        source: &Source,
        parsed: Parsed,
        namespace: usize,
        include_depth: usize,
    ) -> Result<(), Error> {
        let identity = source.path.as_deref().map(identity).unwrap_or_default();
        let namespaces = self.files.entry(identity).or_default();
        if namespaces.contains(&namespace) {
            return Ok(());
        }
        namespaces.push(namespace);
        let is_copy = namespaces.len() > 1;
        self.add(Place { source, namespace, include_depth, is_copy }, parsed)
    }

    fn add(&mut self, place: Place, (components, unparsed): Parsed) -> Result<(), Error> {
        for rule in unparsed {
            let error = place.source.error(rule.fault, rule.name.as_deref());
            self.skip_rule(place, error, rule.is_global)?;
        }
        for component in components {
            match component {
                YaraFileComponent::Import(import) => {
                    self.names.namespaces[place.namespace].imports.insert(import.name);
                }
                YaraFileComponent::Include(include) => self.include(place, &include)?,
                YaraFileComponent::Rule(rule) => {
                    let (name, is_global) = (rule.name.clone(), rule.is_global);
                    if let Err(fault) = self.add_rule(place, *rule) {
                        self.skip_rule(place, place.source.error(fault, Some(&name)), is_global)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn include(&mut self, place: Place, include: &Include) -> Result<(), Error> {
        let source = match place.include_depth {
            MAX_INCLUDE_DEPTH => Err(format!("includes are more than {MAX_INCLUDE_DEPTH} deep")),
            _ => Source::read(&resolve(place.source, include))
                .map_err(|error| format!("cannot include {error}")),
        };
        match source {
            Ok(source) => {
                let parsed = source.parse(self.skips_bad_rules);
                self.add_file(&source, parsed, place.namespace, place.include_depth + 1)
            }
            Err(message) => self.skip(place.source.error(Fault::new(&include.span, message), None)),
        }
    }

    fn add_rule(&mut self, place: Place, mut rule: ParsedRule) -> Result<(), Fault> {
        let namespace = &self.names.namespaces[place.namespace];
        if let Some(Known::Rule(_)) = namespace.get(&rule.name) {
            let message = "a rule of this name has been given before; rename one, or put the files \
                           in namespaces of their own";
            return Err(Fault::new(&rule.name_span, message));
        }
        if let Some(global) = &namespace.skipped_global {
            return Err(Fault::new(&rule.name_span, bound_by(global)));
        }
        let scope = self.names.scope(place.namespace);
        let Lowered { condition, strings, depth, warnings } =
            lower(&rule, &place.source.text, scope, &mut self.program)?;
        let warnings = warnings.into_iter().map(|it| place.source.error(it, Some(&rule.name)));
        self.warnings.extend(warnings.filter(|_| !place.is_copy));
        self.names.declare(place.namespace, &rule.name, Known::Rule(self.program.rules.len()));
        self.program.rules.push(CompiledRule {
            about: Rule::new(&mut rule, &self.names.namespaces[place.namespace].name),
            namespace: place.namespace,
            is_global: rule.is_global,
            is_reported: !rule.is_private && !place.is_copy,
            condition,
            strings,
            depth,
        });
        Ok(())
    }

    fn skip(&mut self, error: Error) -> Result<(), Error> {
        if !self.skips_bad_rules {
            return Err(error);
        }
        self.skipped.push(error);
        Ok(())
    }

    fn skip_rule(&mut self, place: Place, error: Error, is_global: bool) -> Result<(), Error> {
        let (name, path) = (error.rule.clone(), error.path.clone());
        if !place.is_copy {
            self.skip(error)?;
        }
        let Some(name) = name else { return Ok(()) };
        self.names.declare(place.namespace, &name, Known::Skipped);
        if is_global {
            // Without it, the namespace's other rules would match where they should not.
            let is_bound = |rule: &&mut CompiledRule| rule.namespace == place.namespace;
            for rule in self.program.rules.iter_mut().filter(is_bound) {
                if std::mem::take(&mut rule.is_reported) {
                    let (rule, message) = (Some(rule.about.name().into()), bound_by(&name));
                    self.skipped.push(Error { path: path.clone(), line: None, rule, message });
                }
            }
            self.names.namespaces[place.namespace].skipped_global = Some(name);
        }
        Ok(())
    }
}

impl fmt::Debug for Compiler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Compiler").field("rules", &self.program.rules.len()).finish_non_exhaustive()
    }
}

type Parsed = (Vec<YaraFileComponent>, Vec<source::Unparsed>);

fn bound_by(global: &str) -> String {
    format!("it depends on the global rule {global}, which was skipped")
}

fn resolve(source: &Source, include: &Include) -> PathBuf {
    let folder = source.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
    folder.join(source::unescaped(&include.path))
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}
