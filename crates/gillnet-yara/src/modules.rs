//! YARA's modules. They are boreal's, called without its scanner.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::sync::{LazyLock, OnceLock};

use boreal::compiler::CompilerBuilder;
use boreal::memory::{Memory, Region};
use boreal::module::{
    self, EvalContext, Module, ModuleDataMap, ModuleUserData, ScanContext, StaticValue, Type, Value,
};
use boreal::regex::Regex;

const MODULES: [&dyn Module; 9] = [
    &module::Dex,
    &module::Dotnet,
    &module::Elf,
    &module::Hash,
    &module::MachO,
    &module::Math,
    &module::Pe,
    &module::String_,
    &module::Time,
];

pub(crate) fn names() -> String {
    MODULES.map(Module::get_name).join(", ")
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct ModuleId(usize);

struct Members {
    constants_and_functions: HashMap<&'static str, StaticValue>,
    fields: HashMap<&'static str, Type>,
}

impl ModuleId {
    pub(crate) fn named(name: &str) -> Option<Self> {
        MODULES.iter().position(|module| module.get_name() == name).map(Self)
    }

    fn members(self) -> &'static Members {
        static MEMBERS: [OnceLock<Members>; MODULES.len()] =
            [const { OnceLock::new() }; MODULES.len()];
        MEMBERS[self.0].get_or_init(|| Members {
            constants_and_functions: MODULES[self.0].get_static_values(),
            fields: MODULES[self.0].get_dynamic_types(),
        })
    }

    /// One of the values that the module reads from the input.
    pub(crate) fn field(self, name: &str) -> Option<(&'static str, &'static Type)> {
        self.members().fields.get_key_value(name).map(|(name, kind)| (*name, kind))
    }

    pub(crate) fn constant_or_function(self, name: &str) -> Option<&'static StaticValue> {
        self.members().constants_and_functions.get(name)
    }

    /// Whether it parses a file format.
    pub(crate) fn has_fields(self) -> bool {
        !self.members().fields.is_empty()
    }
}

pub(crate) type Callable = fn(&mut EvalContext, Vec<Value>) -> Option<Value>;

#[derive(Clone)]
pub(crate) struct Function {
    name: Box<str>,
    pub(crate) call: Callable,
    /// If it can read a range of the input: which argument is the range's length.
    length_argument: Option<usize>,
}

impl Function {
    pub(crate) fn new(module: ModuleId, name: &str, call: Callable) -> Self {
        let length_argument = match (MODULES[module.0].get_name(), name) {
            ("math", "count" | "percentage") => Some(2),
            ("math", "entropy" | "mean" | "deviation" | "mode") => Some(1),
            ("math", "serial_correlation" | "monte_carlo_pi") | ("hash", _) => Some(1),
            _ => None,
        };
        Self { name: name.into(), call, length_argument }
    }

    pub(crate) fn reads_input(&self) -> bool {
        self.length_argument.is_some()
    }

    /// The most bytes that a call reads.
    pub(crate) fn bytes_read(&self, arguments: &[Value], input_len: usize) -> usize {
        let Some(index) = self.length_argument else { return 0 };
        match (arguments.first(), arguments.get(index)) {
            (Some(Value::Bytes(bytes)), _) => bytes.len(),
            (_, Some(&Value::Integer(len))) => usize::try_from(len).unwrap_or(0).min(input_len),
            _ => input_len,
        }
    }
}

// Functions are compared only within a module, where the name says all.
impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Function {}

impl std::hash::Hash for Function {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

/// The modules' views of one input. Each is made when a condition first needs it.
pub(crate) struct Views<'d> {
    data: &'d [u8],
    views: [OnceCell<Box<View>>; MODULES.len()],
}

struct View {
    fields: HashMap<&'static str, Value>,
    private: ModuleDataMap<'static>,
}

impl<'d> Views<'d> {
    pub(crate) fn new(data: &'d [u8]) -> Self {
        Self { data, views: Default::default() }
    }

    fn view(&self, module: ModuleId) -> &View {
        static NO_USER_DATA: LazyLock<ModuleUserData> = LazyLock::new(Default::default);
        self.views[module.0].get_or_init(|| {
            let (mut fields, mut private) = (HashMap::new(), ModuleDataMap::new(&NO_USER_DATA));
            MODULES[module.0].setup_new_scan(&mut private);
            let region = &Region { start: 0, mem: self.data };
            let mut context =
                ScanContext { region, module_data: &mut private, process_memory: false };
            MODULES[module.0].get_dynamic_values(&mut context, &mut fields);
            Box::new(View { fields, private })
        })
    }

    pub(crate) fn field(&self, module: ModuleId, name: &str) -> Option<&Value> {
        self.view(module).fields.get(name)
    }

    pub(crate) fn call(
        &self,
        module: ModuleId,
        function: &dyn Fn(&mut EvalContext, Vec<Value>) -> Option<Value>,
        arguments: Vec<Value>,
    ) -> Option<Value> {
        let (mem, module_data) = (&mut Memory::Direct(self.data), &self.view(module).private);
        function(&mut EvalContext { mem, module_data, process_memory: false }, arguments)
    }
}

/// A regular expression, with its slashes, as the modules' functions take it. Boreal has no public
/// way to make one. So it compiles a rule that hands the expression to a function of ours.
pub(crate) fn regex(written: &str) -> Result<Regex, String> {
    thread_local!(static TAKEN: RefCell<Option<Value>> = const { RefCell::new(None) });
    struct Taker;
    impl Module for Taker {
        fn get_name(&self) -> &'static str {
            "taker"
        }

        fn get_static_values(&self) -> HashMap<&'static str, StaticValue> {
            let take: Callable = |_, mut arguments| TAKEN.replace(arguments.pop()).and(None);
            [("take", StaticValue::function(take, vec![vec![Type::Regex]], Type::Integer))].into()
        }
    }
    let mut compiler = CompilerBuilder::default().add_module(Taker).build();
    let rule = format!("import \"taker\" rule r {{ condition: taker.take({written}) }}");
    compiler.add_rules_str(rule).map_err(|error| error.to_diagnostic().message)?;
    compiler.finalize().scan_mem(&[]).map_err(|(error, _)| error.to_string())?;
    TAKEN.take().and_then(|value| value.try_into().ok()).ok_or("it cannot be compiled".into())
}
