//! A translation unit, and the parser that makes one from each version of a document.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::sync::{Arc, OnceLock};

use xxhash_rust::xxh3::xxh3_128;

use super::Result;
use super::convert::{Converter, Extent};
use super::cursor::Cursor;
use super::file_scope::{self, Definition, FileScope, Item};
use super::fingerprint::{combine, fingerprints};
use super::grammar::Trees;
use super::notes::{Note, in_main_file, notes, unread_places};
use super::tables::{Scope, Tables, lock};
use super::tree::*;
use crate::source::{
    AnnotationContent, DataModel, FileId, Files, Options, Preamble, Preprocessed, SourceMap, Span,
    Symbol, preprocess_again,
};

/// Parses the successive versions of one document. It is `Send`.
#[derive(Default)]
pub struct Parser {
    trees: Arc<Trees>,
    preamble: Option<Preamble>,
}

/// A parsed file with its headers. It is `Send` and `Sync`.
pub struct Unit {
    pub sources: SourceMap,
    pub data_model: DataModel,
    /// The functions defined in the main file, in order, half-typed ones included.
    pub functions: Vec<DefinedFunction>,
    /// Hints about the file as a whole. Each span is in the main file.
    pub notes: Vec<Note>,
    /// Every path that an `#include` read or looked for: a change to one calls for a new parse.
    pub dependencies: Vec<PathBuf>,
    /// Set if the file is past a limit. It then has no functions. The span is in the main file.
    pub refusal: Option<Unsupported>,
    unread: Vec<Span>,
    pub(super) tables: Tables,
    pub(super) scope: Scope,
    pub(super) items: Vec<Item>,
    /// For each item, a hash of it and all that it uses in this file.
    pub(super) item_hashes: Vec<u128>,
    /// The item of each of `functions`.
    pub(super) function_items: Vec<usize>,
    /// A hash of what bears on every function from outside its tokens.
    pub(super) setting: u128,
    /// The names that pragmas and assembly tell the linker of.
    pub(super) linked_names: Vec<Symbol>,
    /// For each symbol, whether it is mentioned outside its own declarations.
    is_mentioned: Vec<bool>,
    uses_verifier_functions: bool,
    pub(super) destructor_calls: OnceLock<Result<Vec<Statement>>>,
}

#[derive(Clone, Debug)]
pub struct DefinedFunction {
    pub id: FunctionId,
    pub name: Name,
    pub name_span: Span,
    /// From the contract, if one stands before it, to the closing brace.
    pub span: Span,
    /// A hash of its tokens and annotations and those of all that it uses, with no positions.
    pub fingerprint: u128,
}

impl Parser {
    /// Never fails: what is wrong is in the unit's notes, or in the function that it affects.
    ///
    /// Input at the limits of nesting needs a stack of 64 MB, here and in the unit's methods.
    pub fn parse(&mut self, path: &Path, text: &str, options: &Options, files: &dyn Files) -> Unit {
        let mut text = preprocess_again(path, text, options, files, &mut self.preamble);
        let refusal = take_refusal(&mut text);
        let dependencies = std::mem::take(&mut text.dependencies);
        let tables = Tables::new(text, options, self.trees.clone());
        let FileScope { scope, items, definitions, problems, linked_names } =
            file_scope::read(&tables);
        let text = &tables.text;

        let prints = fingerprints(&tables, &items);
        let mut spellings = text.symbols.spellings().iter().enumerate();
        let uses_verifier_functions = spellings.any(|(symbol, spelling)| {
            spelling.starts_with("__VERIFIER_") && prints.is_in_code[symbol]
        });
        // A fingerprint must also change with all that bears on a function from outside its tokens.
        let for_linker = linked_names.iter().map(|each| (tables.name(each.name), each.is_alias));
        let pragma = text.unsupported_pragma.as_ref();
        let doubts = (text.sources.assumptions(), text.sources.has_fallback_header());
        let setting =
            (options.dialect.without_macros(), for_linker.collect::<Vec<_>>(), pragma, doubts);
        let setting = xxh3_128(format!("{setting:?}").as_bytes());
        let describe = |definition: &Definition| {
            let circumstances = [
                options.data_model == DataModel::Lp64,
                uses_verifier_functions,
                text.has_missing_header,
                prints.is_mentioned[definition.name.symbol.index()],
            ];
            let circumstances =
                circumstances.into_iter().fold(setting, |bits, bit| bits << 1 | u128::from(bit));
            DefinedFunction {
                id: definition.id,
                name: tables.name(definition.name).clone(),
                name_span: definition.name.span,
                span: definition.span,
                fingerprint: combine(prints.hashes[definition.item], circumstances),
            }
        };
        let own = definitions.iter().filter(|definition| is_users_own(text, definition.name.span));
        let mut unit = Unit {
            sources: text.sources.clone(),
            data_model: options.data_model,
            functions: own.clone().map(describe).collect(),
            function_items: own.map(|definition| definition.item).collect(),
            setting: combine(setting, u128::from(text.has_missing_header)),
            linked_names: linked_names.iter().map(|each| each.name.symbol).collect(),
            items,
            item_hashes: prints.hashes,
            unread: unread_places(text, &problems),
            notes: notes(text, problems),
            dependencies,
            refusal,
            scope,
            is_mentioned: prints.is_mentioned,
            uses_verifier_functions,
            destructor_calls: OnceLock::new(),
            tables,
        };
        unit.fingerprint_startup();
        unit
    }
}

/// If the file is past a limit, empties it and says why.
fn take_refusal(text: &mut Preprocessed) -> Option<Unsupported> {
    let (span, message) = text.refusal.take()?;
    text.code_end = 0;
    text.tokens.drain(..text.tokens.len() - 1);
    text.annotations.clear();
    let Note { span, message } = in_main_file(text, Unsupported { span, message });
    Some(Unsupported { span, message })
}

/// Whether this is in the main file, and not a system header's text in a preprocessed one.
fn is_users_own(text: &Preprocessed, span: Span) -> bool {
    span.file == FileId::MAIN && !is_system_text(text, span)
}

fn is_system_text(text: &Preprocessed, span: Span) -> bool {
    if span.file != FileId::MAIN {
        return text.sources.file(span.file).is_system();
    }
    let markers =
        &text.system_text[..text.system_text.partition_point(|(from, _)| *from <= span.start)];
    markers.last().is_some_and(|(_, is_system)| *is_system)
}

impl Unit {
    pub(super) fn converter(&self) -> Converter<'_> {
        Converter::new(&self.tables, Some(&self.scope))
    }

    /// The function with its body, if it has one.
    pub fn function(&self, id: FunctionId) -> Result<&Function> {
        self.check_dialect(id)?;
        self.check_start_of_main(id)?;
        let converted = self.tables.function(id).converted.get_or_init(|| {
            let imported = self.imported_function(id, Unit::function);
            imported.unwrap_or_else(|| self.converter().function(id, Extent::Whole))
        });
        converted.as_deref().map_err(Clone::clone)
    }

    /// Refuses every function if a flag or a pragma changes C in a way that is not modelled.
    fn check_dialect(&self, id: FunctionId) -> Result<()> {
        let pragma = || self.tables.text.unsupported_pragma.clone();
        let Some(message) = self.tables.dialect.refusal().or_else(pragma) else { return Ok(()) };
        let name = lock(&self.tables.function(id).declarations).principal().name;
        Err(Unsupported::new(name.span, message))
    }

    /// Whether a limit, a flag or a pragma leaves none of its functions to be verified.
    pub(super) fn is_refused_whole(&self) -> bool {
        self.refusal.is_some()
            || self.tables.dialect.refusal().is_some()
            || self.tables.text.unsupported_pragma.is_some()
    }

    pub(super) fn has_unread_text(&self) -> bool {
        !self.unread.is_empty()
    }

    /// The span must not lie in a linked file.
    pub(super) fn is_system_text(&self, span: Span) -> bool {
        is_system_text(&self.tables.text, span)
    }

    /// The function without its body, which may be broken while its contract is still of use.
    pub fn prototype(&self, id: FunctionId) -> Result<&Function> {
        let converted = self.tables.function(id).prototype.get_or_init(|| {
            let imported = self.imported_function(id, Unit::prototype);
            imported.unwrap_or_else(|| self.converter().function(id, Extent::Head))
        });
        converted.as_deref().map_err(Clone::clone)
    }

    pub fn function_name(&self, id: FunctionId) -> &Name {
        &self.tables.function(id).name
    }

    /// Whether the unit or a linked file holds a definition of the function, broken or not.
    pub fn has_body(&self, id: FunctionId) -> bool {
        let (home, id) = self.home_of(id);
        home.tables.function(id).has_body()
    }

    pub(crate) fn is_variadic(&self, id: FunctionId) -> bool {
        self.tables.function(id).ty().is_variadic
    }

    /// Whether a system or built-in header declares the function, whatever else does too.
    pub fn is_declared_by_system(&self, id: FunctionId) -> bool {
        let (home, id) = self.home_of(id);
        let declarations = lock(&home.tables.function(id).declarations);
        declarations.all.iter().any(|each| home.is_system_text(each.name.span))
    }

    /// Whether the function is static, and its name appears outside its own declarations and body.
    pub fn is_private_helper(&self, id: FunctionId) -> bool {
        let (home, id) = self.home_of(id);
        let declarations = lock(&home.tables.function(id).declarations);
        // C requires `static` on the first declaration.
        let first = &declarations.all[0];
        first.is_static && home.is_mentioned[first.name.symbol.index()] && !home.runs_by_itself(id)
    }

    /// Whether the note at `span` is of text that could not be read as C, such as an `#error`.
    pub fn is_unread(&self, span: Span) -> bool {
        self.unread.contains(&span)
    }

    /// The end of the main file's last C token that lies before `offset`, or zero.
    pub fn end_of_code_before(&self, offset: u32) -> u32 {
        let text = &self.tables.text;
        let spans = text.tokens[..text.code_end].iter().map(|token| token.span);
        let before = spans.filter(|span| span.file == FileId::MAIN && span.end <= offset);
        before.map(|span| span.end).max().unwrap_or(0)
    }

    /// Whether an annotation holds ghost code other than a label, which no compiler sees.
    pub fn has_ghost_code(&self) -> bool {
        self.tables.text.annotations.iter().any(|annotation| {
            let AnnotationContent::Acsl(tokens) = &annotation.content else { return false };
            let start = Cursor::new(&self.tables, tokens.clone());
            start.text() == "ghost" && start.ahead(2).text() != ":"
        })
    }

    /// Whether the program names a `__VERIFIER_*` function anywhere.
    pub fn uses_verifier_functions(&self) -> bool {
        self.uses_verifier_functions
    }

    pub fn global(&self, id: GlobalId) -> Result<&Global> {
        let entry = self.tables.global(id);
        entry.ty()?;
        Ok(entry.converted.get_or_init(|| {
            if let Some(global) = self.imported_global(id) {
                return global;
            }
            let is_open = lock(&entry.declared).initializer.is_none();
            if is_open && let Some(tokens) = entry.pending.get() {
                self.converter().initialize_global(id, tokens);
            }
            let mut declared = lock(&entry.declared);
            let initializer = declared.initializer.take();
            let is_replaceable = entry.is_replaceable.load(Ordering::Relaxed)
                || initializer.is_none() && entry.is_common.load(Ordering::Relaxed);
            let is_defined = declared.is_defined && !is_replaceable;
            Global { initializer, is_defined, ..declared.clone() }
        }))
    }

    /// `None` if the record is incomplete.
    pub fn record(&self, id: RecordId) -> Option<&Record> {
        self.tables.record(id)
    }

    /// The fields of a complete struct or union; none for any other type.
    pub fn fields(&self, ty: &Type) -> &[Field] {
        self.tables.definition(ty).map_or(&[], |definition| &definition.record.fields)
    }

    pub fn logic(&self, id: LogicId) -> Result<&LogicDefinition> {
        let entry = &self.tables.logic[id.0 as usize];
        entry
            .converted
            .get_or_init(|| {
                let imported = self.imported_logic(id);
                imported.unwrap_or_else(|| self.converter().logic_definition(id, Extent::Whole))
            })
            .as_ref()
            .map_err(Clone::clone)
    }

    pub(crate) fn has_strict_floats(&self) -> bool {
        self.tables.dialect.has_strict_floats(self.data_model)
    }

    pub(crate) fn pointer_bits(&self) -> u8 {
        self.tables.pointer_sized(false).bits
    }

    pub(crate) fn int(&self) -> Integer {
        self.tables.int()
    }

    /// In bytes. `None` for incomplete, opaque and variable-length types; 1 for `void`.
    pub fn size_of(&self, ty: &Type) -> Option<u64> {
        self.tables.size_of(ty)
    }

    /// The value of an integer constant expression.
    pub fn constant(&self, expr: &Expr) -> Option<i128> {
        self.tables.constant(expr)
    }
}
