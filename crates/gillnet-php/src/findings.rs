//! Collects layers and stops while the evaluator runs, and turns them into a [`Report`].
//!
//! Two judgements are left to the end, since they need all the layers. One is which layers are
//! *innermost*, the ones shown by default. The other is which *unsure* stops to keep. Such a stop
//! arose where the evaluator tried something that may never happen, such as a branch that was not
//! taken. It is dropped if the same layer did yield code, or is a decoy.

use foldhash::{HashMap, HashSet};

use crate::limits::{Limit, Limits};
use crate::meter::{self, MemoryCharge};
use crate::report::{Layer, Location, Report, Sink, Stop, StopKind};
use crate::text::is_scrap;
use crate::value::{Abort, Outcome, Str};

/// More would only repeat the point. A limit is always reported.
const MOST_STOPS: usize = 32;
/// Looking for a layer in its parent reads all of the parent, so it is done for this many only.
const MOST_COMPARED: usize = 256;
/// The memory charged for a layer beside its code: an estimate of its records here.
const LAYER_BYTES: usize = 512;

/// Room for an opening tag and a statement or two that delete a temporary file.
const LONGEST_WRAPPER: usize = 80;
/// A layer off the path is side matter if the source is this many times as long.
const SIDE_MATTER_RATIO: usize = 16;

/// Honest code decodes a few bytes here and there, as in `chr(13) . chr(10)`.
const LEAST_DECODED_TEXT: usize = 12;

/// How the evaluator got to where it is, from the most certain to the least.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// By running the file from its start.
    #[default]
    Run,
    /// Inside a function that nothing called.
    Uncalled,
    /// On the side of a branch that was not taken.
    Skipped,
}

impl Reach {
    pub fn is_off_path(self) -> bool {
        self == Self::Skipped
    }
}

/// What is made of a stop.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    /// It becomes a note.
    Quiet,
    Unsure,
    Sure,
}

struct FoundLayer {
    layer: Layer,
    reach: Reach,
    /// It can be read in its parent as it stands.
    is_legible_in_parent: bool,
    /// A decoder had run, or its parent was decoded.
    was_decoded: bool,
    /// Tells the variable scope that it first ran in from others. `None` is the global one.
    scope: Option<usize>,
    /// One of many results of a `/e` replacement.
    is_fragment: bool,
    /// It is a file that the user has named as a loader.
    is_named_loader: bool,
    /// See `Findings::repeats_own_run`.
    is_copy: bool,
}

impl FoundLayer {
    fn is_part_of_parent(&self) -> bool {
        self.is_legible_in_parent || self.layer.parent.is_some() && is_scrap(&self.layer.code)
    }
}

#[derive(Default)]
pub struct Findings {
    found: Vec<FoundLayer>,
    by_code: HashMap<(Option<usize>, Str), usize>,
    parents: HashSet<Option<usize>>,
    stops: Vec<(Stop, Standing)>,
    /// What has been applied to strings since the last layer.
    transforms: Vec<&'static str>,
    /// The bytes that decoders have handled since then, if any has run.
    decoded_bytes: Option<usize>,
    output: usize,
    memory: MemoryCharge,
    /// The decoder that has returned `false` since the last layer.
    pub failed_decoder: Option<&'static str>,
    /// The next layer is one of many results of a `/e` replacement.
    pub makes_fragments: bool,
    /// The file does not parse and shows no sign of packing: JavaScript, say, that holds `<?`.
    pub may_not_be_php: bool,
}

impl Findings {
    #[inline]
    pub fn note_transform(&mut self, name: &'static str) {
        if !self.transforms.contains(&name) {
            self.transforms.push(name);
        }
    }

    #[inline]
    pub fn note_decoder(&mut self, name: &'static str, bytes: usize) {
        *self.decoded_bytes.get_or_insert(0) += bytes;
        self.note_transform(name);
    }

    pub fn has_decoded(&self) -> bool {
        self.decoded_bytes.is_some()
    }

    /// Whether enough has been decoded to be code.
    pub fn has_decoded_text(&self) -> bool {
        self.decoded_bytes >= Some(LEAST_DECODED_TEXT)
    }

    /// Whether `layer` was decoded, and could not be read in its parent.
    pub fn was_hidden(&self, layer: Option<usize>) -> bool {
        layer
            .and_then(|it| self.found.get(it))
            .is_some_and(|it| it.was_decoded && !it.is_legible_in_parent)
    }

    /// Whether the script's own run has come to a hidden layer.
    pub fn has_opened_layer(&self) -> bool {
        self.found.iter().any(|it| it.reach == Reach::Run && !it.is_legible_in_parent)
    }

    /// Whether `code` is a layer of the script's own run again, in a wrapper too short to hide more.
    /// A loader that can go by `eval` or by `include` has each layer twice.
    fn repeats_own_run(&self, code: &[u8]) -> bool {
        meter::charge(self.found.len() / 8);
        let mut on_path = self.found.iter().filter(|it| it.reach == Reach::Run);
        on_path.any(|FoundLayer { layer, .. }| {
            let wrapper = code.len().checked_sub(layer.code.len());
            wrapper.is_some_and(|it| it <= LONGEST_WRAPPER.min(code.len() / 8))
                && crate::text::contains(code, &layer.code)
        })
    }

    pub fn reach_of(&self, layer: Option<usize>) -> Reach {
        layer.and_then(|it| self.found.get(it)).map_or(Reach::Run, |it| it.reach)
    }

    pub fn sink_of(&self, layer: usize) -> Option<Sink> {
        self.found.get(layer).map(|it| it.layer.sink)
    }

    pub fn is_copy(&self, layer: usize) -> bool {
        self.found[layer].is_copy
    }

    pub fn mark_as_loader(&mut self, layer: usize) {
        self.found[layer].is_named_loader = true;
    }

    pub fn forget_transforms(&mut self) {
        self.transforms.clear();
        (self.decoded_bytes, self.failed_decoder) = (None, None);
    }

    pub fn next_layer(&self) -> usize {
        self.found.len()
    }

    pub fn has_children(&self, layer: Option<usize>) -> bool {
        self.parents.contains(&layer)
    }

    /// The layer already made when `parent` ran this same code.
    pub fn layer_for(&self, parent: Option<usize>, code: &Str) -> Option<usize> {
        self.by_code.get(&(parent, code.clone())).copied()
    }

    fn depth_under(&self, parent: Option<usize>) -> usize {
        parent.map_or(1, |parent| self.found[parent].layer.depth + 1)
    }

    pub fn check_room(&self, location: Location, code: &[u8], limits: &Limits) -> Outcome<()> {
        if self.depth_under(location.0) > limits.depth {
            Err(Abort::Limit(Limit::Depth))
        } else if self.output + code.len() > limits.output {
            Err(Abort::Limit(Limit::Output))
        } else {
            meter::reserve(code.len())
        }
    }

    /// `key` is `code` with whatever its sink wraps around it.
    pub fn add_layer(
        &mut self,
        (parent, line): Location,
        sink: Sink,
        code: &[u8],
        key: Str,
        (reach, scope): (Reach, Option<usize>),
        file: &[u8],
    ) {
        let is_legible_in_parent = self.found.len() < MOST_COMPARED
            && is_legible_in(code, parent.map_or(file, |it| &self.found[it].layer.code));
        let decoded_by = self
            .transforms
            .iter()
            .filter(|_| !is_legible_in_parent)
            .map(|&name| name.into())
            .collect();
        let was_decoded = self.has_decoded() || self.was_hidden(parent);
        self.forget_transforms();
        let (depth, line) = (self.depth_under(parent), line as usize);
        let layer =
            Layer { code: code.to_vec(), depth, parent, line, sink, decoded_by, innermost: false };
        self.output += code.len();
        self.memory.add(code.len() + LAYER_BYTES);
        self.by_code.insert((parent, key), self.found.len());
        self.parents.insert(parent);
        let is_fragment = std::mem::take(&mut self.makes_fragments);
        self.found.push(FoundLayer {
            layer,
            reach,
            is_legible_in_parent,
            was_decoded,
            scope,
            is_fragment,
            is_named_loader: false,
            is_copy: reach != Reach::Run && self.repeats_own_run(code),
        });
    }

    /// The named loader that `layer` is part of, if any, and the line of each `eval` from there or
    /// from the file down to `layer`.
    pub fn lines_leading_to(&self, layer: Option<usize>) -> (Option<usize>, Vec<usize>) {
        let (mut at, mut lines) = (layer, Vec::new());
        while let Some(found) =
            at.and_then(|it| self.found.get(it)).filter(|it| !it.is_named_loader)
        {
            lines.push(found.layer.line);
            at = found.layer.parent;
        }
        lines.reverse();
        (at, lines)
    }

    pub fn add_stop(&mut self, stop: Stop, standing: Standing) {
        let is_wanted = stop.kind == StopKind::Limit
            || self.stops.iter().filter(|(_, other)| *other == standing).count() < MOST_STOPS
                && !(self.may_not_be_php && stop.kind != StopKind::Unknown && stop.layer.is_none());
        match self.stops.iter_mut().find(|(other, _)| *other == stop) {
            Some((_, before)) => *before = standing.max(*before),
            None if is_wanted => self.stops.push((stop, standing)),
            None => {}
        }
    }

    /// `file` is the file that was unpacked.
    pub fn into_report(mut self, file: &[u8]) -> Report {
        let decoys = self.decoys();
        self.mark_innermost(&decoys);
        let mut report = Report::default();
        for (stop, standing) in self.stops {
            let is_excused = self.parents.contains(&stop.layer)
                || stop.layer.is_some_and(|it| decoys.contains(&it));
            match standing {
                Standing::Quiet => report.notes.push(stop),
                Standing::Unsure if is_excused => {}
                _ => report.stops.push(stop),
            }
        }
        report.runs_layer = self.found.iter().any(|it| {
            it.reach == Reach::Run && !it.is_legible_in_parent && !is_scrap(&it.layer.code)
        });
        let scopes: Vec<_> = self.found.iter().map(|found| found.scope).collect();
        report.layers = self.found.into_iter().map(|found| found.layer).collect();
        crate::payload::hide_helpers(&mut report.layers, &scopes, file);
        report
    }

    /// The last layer of each chain that starts off the path, beside a layer on it, and ends in
    /// something that is not code. It is what a packer runs once its file has been edited.
    fn decoys(&self) -> HashSet<usize> {
        let is_off_path = |&layer: &usize| self.found[layer].reach.is_off_path();
        let parent = |&layer: &usize| self.found[layer].layer.parent;
        let is_beside_path = |start: usize| {
            (0..self.found.len()).any(|it| parent(&it) == parent(&start) && !is_off_path(&it))
        };
        let ends =
            self.stops.iter().filter(|it| it.1 == Standing::Unsure).filter_map(|it| it.0.layer);
        ends.filter(|&end| {
            let start = std::iter::successors(Some(end), parent).take_while(is_off_path).last();
            !self.has_children(Some(end)) && start.is_some_and(is_beside_path)
        })
        .collect()
    }

    /// Picks what a reader wants to see: the layers that are not just loaders for another, without
    /// those that add nothing to one that is shown.
    ///
    /// The first loop goes from children to parents. A child is *main* if it is no fragment and was
    /// reached as certainly as its parent. A parent is a *loader* if it hides a child that is main
    /// or at least half its size. A child that can be read in the parent, as in `eval('echo 1;')`,
    /// is not hidden, unless it is a loader itself. Nor is a scrap.
    ///
    /// The second loop leaves out loaders, layers that can be read in a parent that is shown,
    /// decoys, and side matter that is smaller than a main sibling. The third leaves out small layers
    /// off the path, whatever their parent. The file has index `count` in the tables.
    fn mark_innermost(&mut self, decoys: &HashSet<usize>) {
        let count = self.found.len();
        let slot = |parent: Option<usize>| parent.unwrap_or(count);
        let reaches: Vec<_> =
            self.found.iter().map(|found| found.reach).chain([Reach::Run]).collect();
        let mut is_loader = vec![false; count + 1];
        let mut largest_run = vec![0; count + 1];
        for (index, found) in self.found.iter().enumerate().rev() {
            let parent = slot(found.layer.parent);
            let is_main = found.reach <= reaches[parent] && !found.is_fragment;
            let parent_len = self.found.get(parent).map_or(0, |parent| parent.layer.code.len());
            let is_bulk = found.layer.code.len() >= parent_len / 2;
            is_loader[parent] |=
                (is_main || is_bulk) && (!found.is_part_of_parent() || is_loader[index]);
            if is_main {
                largest_run[parent] = largest_run[parent].max(found.layer.code.len());
            }
        }
        for (index, found) in self.found.iter_mut().enumerate() {
            let parent = slot(found.layer.parent);
            let is_shown_in_parent =
                found.is_part_of_parent() && parent != count && !is_loader[parent];
            let is_check = found.is_legible_in_parent && parent == count && is_loader[count];
            let is_aside = (found.is_fragment || is_check || found.reach > reaches[parent])
                && found.layer.code.len() < largest_run[parent]
                || decoys.contains(&index)
                || found.is_copy;
            found.layer.innermost =
                !is_loader[index] && !is_shown_in_parent && !is_aside && !found.is_named_loader;
        }
        let is_source = |it: &&FoundLayer| it.layer.innermost && it.reach == Reach::Run;
        let source = self.found.iter().filter(is_source).map(|it| it.layer.code.len()).max();
        let mut is_off_path = vec![false; count + 1];
        for (index, found) in self.found.iter_mut().enumerate() {
            is_off_path[index] = found.reach.is_off_path() || is_off_path[slot(found.layer.parent)];
            found.layer.innermost &=
                !is_off_path[index] || Some(SIDE_MATTER_RATIO * found.layer.code.len()) >= source;
        }
        // Only a string that evaluates itself, cut off by a limit, ends with nothing to show.
        if !self.found.iter().any(|found| found.layer.innermost)
            && let Some(last) = self.found.last_mut()
        {
            last.layer.innermost = true;
        }
    }
}

/// Whether `code` stands in `parent` as a plain string. Quoting may have changed quotes,
/// backslashes, `$` and line feeds, so this looks for the longest piece without them. The piece
/// must be 8 bytes long, or a quarter of shorter code, so as not to be found by chance.
pub fn is_legible_in(code: &[u8], parent: &[u8]) -> bool {
    meter::charge_copy(parent.len() * 2);
    let pieces = code.split(|byte| b"'\"\\$\n".contains(byte));
    let piece = pieces.max_by_key(|piece| piece.len()).unwrap_or_default();
    code.len() <= parent.len()
        && piece.len() >= code.len().min(32) / 4
        && memchr::memmem::find(parent, piece).is_some()
}
