//! Decides which obstacles are alarms, and which are only notes.
//!
//! Honest code evaluates templates, includes its own cache files and asserts things, and the
//! evaluator cannot follow any of that. An obstacle is an *alarm* only if something hidden or
//! something from the request is on its way to a sink. The rest are *notes*.

use super::Machine;
use crate::code::SiteKind;
use crate::findings::{Reach, Standing};
use crate::library::THE_FILE;
use crate::limits::Limit;
use crate::report::{Location, Sink, Stop, StopKind};
use crate::syntax::{Source, SyntaxError};
use crate::text::looks_encoded;
use crate::value::{OriginKind, Shape, Unknown, Value};

/// Parts of the names of functions that decode, for those that are not modelled.
const DECODING: [&str; 5] = ["decrypt", "decompress", "uncompress", "inflate", "unpack"];
/// The starts of the names of functions that fetch data from the network, a process or an image.
const FETCHING: [&str; 12] = [
    "curl_exec",
    "exec",
    "exif_read",
    "fsockopen",
    "pfsockopen",
    "popen",
    "shell_exec",
    "socket_re",
    "stream_socket",
    "system",
    "wp_remote_",
    "gzread",
];

impl Machine<'_> {
    /// Whether what is being evaluated may be a combination that never happens.
    pub(super) fn is_unsure(&self) -> bool {
        self.options_in_progress > 0 || self.passes.reach.is_off_path()
    }

    /// Whether the code that is running was reached from the start of the file.
    pub fn is_on_own_run(&self) -> bool {
        self.passes.reach == Reach::Run
    }

    /// Whether data has just been decoded, or the code that is running was itself hidden. A
    /// function of the source that nothing calls is no step in unpacking, so it does not count.
    fn is_amid_hiding(&self) -> bool {
        !self.passes.is_in_unused_source()
            && (self.findings.has_decoded_text() || self.findings.was_hidden(self.frame.body.layer))
    }

    pub(super) fn stop(&mut self, kind: StopKind, reason: String, is_alarm: bool) {
        let standing = match is_alarm || self.is_amid_hiding() {
            false => Standing::Quiet,
            true if self.is_unsure() => Standing::Unsure,
            true => Standing::Sure,
        };
        if !self.passes.is_after_limit() {
            self.findings.add_stop(Stop::new(self.here(), kind, reason), standing);
        }
    }

    pub(super) fn note_syntax_error(&mut self, layer: Option<usize>, error: SyntaxError) {
        let location = (layer, error.line);
        let stop = match error.message {
            Some(message) => {
                Stop::new(location, StopKind::Syntax, format!("not valid PHP: {message}"))
            }
            None => Stop::at_limit(location, Limit::Nesting, self.limits),
        };
        let is_quiet =
            stop.kind == StopKind::Syntax && layer.is_some() && !self.findings.was_hidden(layer);
        self.findings.add_stop(stop, if is_quiet { Standing::Quiet } else { Standing::Sure });
    }

    pub(super) fn note_empty_code(&mut self, sink: Sink, code: &Value) {
        // A decoder that honest code gives an empty default fails too.
        let is_alarm =
            self.findings.has_decoded() && self.is_on_own_run() || self.findings.has_decoded_text();
        let reason = match self.findings.failed_decoder.take() {
            Some(name) => format!("{sink} gets nothing because {name}() rejects its data"),
            None if matches!(code, Value::Str(_)) && !self.findings.has_decoded() => return,
            None => format!("{sink} gets nothing: its data is missing or is set in another file"),
        };
        self.stop(StopKind::Failed, reason, is_alarm);
    }

    /// Reports that the code for `sink` is unknown.
    ///
    /// A number is never code. `assert` and `preg_replace` have everyday uses, so for them nothing
    /// is said unless it is an alarm.
    pub fn note_unknown_code(&mut self, sink: Sink, unknown: &Unknown) {
        let is_for_code = matches!(sink, Sink::Eval | Sink::Include | Sink::CreateFunction);
        let is_alarm = unknown.decoded
            || unknown.kind() == OriginKind::Request
            || sink == Sink::Eval && unknown.kind() == OriginKind::Opaque
            || is_for_code && self.is_amid_hiding();
        if unknown.shape != Shape::Scalar && (is_alarm || is_for_code) {
            self.note_dependence(format!("the code for {sink}"), unknown, is_alarm);
        }
    }

    /// A function named by the request and given data from the file may well be a sink.
    pub fn note_unknown_callee(&mut self, callee: &Unknown, args: &[Value]) {
        let result = args.iter().fold(Unknown::new(callee.origin.clone()), Unknown::mix);
        let is_hidden = callee.decoded && !args.is_empty() || result.decoded;
        if callee.kind() == OriginKind::Request && callee.shape != Shape::Scalar && is_hidden {
            self.note_dependence("the function called on hidden data".into(), callee, true);
        }
    }

    fn note_dependence(&mut self, subject: String, unknown: &Unknown, is_alarm: bool) {
        let origin = &unknown.origin;
        let location = match origin.layer {
            _ if (origin.layer, origin.line) == self.here() => String::new(),
            layer if layer == self.frame.body.layer => format!(" (line {})", origin.line),
            Some(layer) => format!(" (layer {}, line {})", layer + 1, origin.line),
            None => format!(" (line {} of the file)", origin.line),
        };
        let reason = format!("{subject} depends on {}{location}", origin.what);
        // After a limit, values are unknown only because they were not computed.
        if !self.passes.is_after_limit() || unknown.kind() == OriginKind::Request {
            let standing = if is_alarm { Standing::Sure } else { Standing::Quiet };
            let mut stop = Stop::new(self.here(), StopKind::Unknown, reason);
            if origin.what.starts_with(THE_FILE) && !origin.what.contains("://") {
                stop = stop.needing_loader();
            }
            stop.is_request = unknown.kind() == OriginKind::Request;
            self.findings.add_stop(stop, standing);
        }
    }

    /// What a function that is neither in the file nor modelled gives, as far as its name tells.
    pub(super) fn result_of_missing(&self, name: &[u8], what: String) -> Unknown {
        let fetches = FETCHING.iter().any(|start| name.starts_with(start.as_bytes()));
        let mut unknown =
            self.unknown(if fetches { OriginKind::Opaque } else { OriginKind::Outside }, what);
        unknown.decoded =
            DECODING.iter().any(|part| memchr::memmem::find(name, part.as_bytes()).is_some());
        unknown
    }

    /// A path that is only one guess among several, or that is empty, belongs to a search for a
    /// template. A back door knows where its code is.
    pub fn kind_of_file(&self, path: &[u8]) -> OriginKind {
        let is_guess = path.is_empty() || self.options_in_progress > 0;
        if is_guess && !crate::text::contains(path, b"://") {
            OriginKind::Outside
        } else {
            OriginKind::Opaque
        }
    }

    /// In a function that nothing calls, a random number is most likely a library's own business.
    pub fn random_number(&self) -> Unknown {
        self.unknown(
            if self.is_on_own_run() { OriginKind::Opaque } else { OriginKind::Outside },
            "a random number",
        )
    }

    /// A limit matters if it may have kept the evaluator from a sink.
    pub(super) fn note_limit(&mut self, location: Location, limit: Limit, source: &Source) {
        let bodies = self.programs.iter().flat_map(|program| program.bodies());
        let sites: Vec<_> = bodies.flat_map(|body| &body.sites).collect();
        let is_own_run = self.is_on_own_run();
        let is_in_play = |site: &&std::rc::Rc<crate::code::Site>| match site.kind {
            SiteKind::Sink => is_own_run || source.calls_decoder() && source.has_encoded_data(),
            SiteKind::Dynamic => is_own_run && (!site.reached.get() || limit == Limit::Recursion),
            _ => false,
        };
        // A large binary holds a short tag by chance, and what follows can look like a call.
        let script = self.environment.script();
        let is_chance = source.is_doubtful(script) && script.contains(&0);
        let is_alarm = match self.programs.is_empty() {
            _ if is_chance => self.findings.next_layer() > 0,
            true => crate::syntax::mentions_sink(script),
            false => {
                self.findings.next_layer() > 0
                    || !self.environment.wrappers.is_empty()
                    || sites.iter().any(is_in_play)
            }
        };
        let standing = if is_alarm { Standing::Sure } else { Standing::Quiet };
        self.findings.add_stop(Stop::at_limit(location, limit, self.limits), standing);
    }

    /// A pass that was cut short matters if no other has reached every sink.
    pub(super) fn note_cut_pass(&mut self, location: Location) {
        let bodies = self.programs.iter().flat_map(|program| program.bodies());
        let mut sites = bodies.flat_map(|body| &body.sites);
        let is_alarm = sites.any(|site| site.kind == SiteKind::Sink && !site.reached.get());
        let standing = if is_alarm { Standing::Sure } else { Standing::Quiet };
        self.findings.add_stop(Stop::at_limit(location, Limit::Steps, self.limits), standing);
    }

    /// Notes a call of an unknown function, which may be a loader that another file has declared.
    pub(super) fn note_unknown_arguments(&mut self, args: &[Value]) {
        let is_body = |it: &Value| matches!(it, Value::Str(it) if it.len() * 3 > self.environment.script().len() && looks_encoded(it));
        self.environment.hands_over_data |= args.iter().any(is_body);
    }

    /// A file that only includes another ahead of encoded data has its loader there.
    pub(super) fn note_stub(&mut self, source: &Source) {
        let Some((location, path)) = self.environment.unseen_include.take() else { return };
        let has_body = source.has_encoded_tail()
            || source.is_mostly_encoded()
                && (self.environment.hands_over_data || source.has_encoded_comment());
        if has_body && self.findings.next_layer() == self.environment.loader_paths.len() {
            let reason =
                format!("includes {path} ahead of encoded data, so its loader may be in that file");
            self.findings.add_stop(
                Stop::new(location, StopKind::Unknown, reason).needing_loader(),
                Standing::Sure,
            );
        }
    }
}
