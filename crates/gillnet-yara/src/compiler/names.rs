//! What a name in a condition can stand for: a rule, a module or an external variable.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use crate::rules::Value;

#[derive(Default)]
pub(crate) struct Names {
    pub(super) externals: HashMap<String, Value>,
    pub(super) namespaces: Vec<Namespace>,
    /// The latest rule of each name among the files that have a namespace of their own.
    in_earlier_files: HashMap<String, Known>,
}

#[derive(Default)]
pub(super) struct Namespace {
    pub(super) name: Arc<str>,
    pub(super) imports: HashSet<String>,
    pub(super) skipped_global: Option<String>,
    rules: BTreeMap<String, Known>,
    is_one_file: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Known {
    /// With its index.
    Rule(usize),
    Skipped,
}

impl Namespace {
    pub(super) fn get(&self, rule: &str) -> Option<Known> {
        self.rules.get(rule).copied()
    }
}

impl Names {
    pub(super) fn namespace(&mut self, name: &str) -> usize {
        let is_it = |namespace: &Namespace| !namespace.is_one_file && *namespace.name == *name;
        self.namespaces.iter().position(is_it).unwrap_or_else(|| self.push(name, false))
    }

    pub(super) fn namespace_of_file(&mut self, path: &Path) -> usize {
        self.push(&path.to_string_lossy(), true)
    }

    fn push(&mut self, name: &str, is_one_file: bool) -> usize {
        self.namespaces.push(Namespace { name: name.into(), is_one_file, ..Namespace::default() });
        self.namespaces.len() - 1
    }

    /// The first rule of a name in a namespace keeps it.
    pub(super) fn declare(&mut self, namespace: usize, name: &str, known: Known) {
        let namespace = &mut self.namespaces[namespace];
        let known = *namespace.rules.entry(name.into()).or_insert(known);
        if namespace.is_one_file {
            self.in_earlier_files.insert(name.into(), known);
        }
    }

    pub(super) fn scope(&self, namespace: usize) -> Scope<'_> {
        Scope { names: self, namespace: &self.namespaces[namespace] }
    }
}

/// The names that one rule can use.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    names: &'a Names,
    namespace: &'a Namespace,
}

impl<'a> Scope<'a> {
    pub(crate) fn external(self, name: &str) -> Option<&'a Value> {
        self.names.externals.get(name)
    }

    pub(crate) fn has_imported(self, module: &str) -> bool {
        self.namespace.imports.contains(module)
    }

    pub(crate) fn rule(self, name: &str) -> Option<Known> {
        let earlier = || self.names.in_earlier_files.get(name).copied();
        self.namespace.get(name).or_else(|| earlier().filter(|_| self.namespace.is_one_file))
    }

    pub(crate) fn rules_starting_with(
        self,
        prefix: &str,
    ) -> impl Iterator<Item = (&'a str, Known)> {
        let later = self.namespace.rules.range(prefix.to_owned()..);
        later.take_while(move |(name, _)| name.starts_with(prefix)).map(|(name, &it)| (&**name, it))
    }
}
