//! The sizes past which input is refused. `docs/limits.md` states them for users.

/// The size of one file.
pub const FILE_BYTES: usize = 16 << 20;

/// The text read for one translation unit, counting a file each time that it is included.
pub const UNIT_BYTES: usize = 64 << 20;

/// The tokens of one translation unit after preprocessing.
pub const TOKENS: usize = 4_000_000;

/// The different words, literals and signs of one translation unit.
pub const SPELLINGS: usize = 1_000_000;

/// The tokens that the preprocessor reads and makes on the way. A token made by `#` or `##`
/// counts once for each byte.
pub const PREPROCESSOR_STEPS: usize = 12_000_000;

/// The tokens of the statements of one function, or of one expression.
pub const BODY_TOKENS: usize = 500_000;

pub const INCLUDE_DEPTH: usize = 200;

/// Macro uses within the arguments of macro uses.
pub const MACRO_ARGUMENT_DEPTH: usize = 200;

/// The depth of the tree of statements, expressions and terms. Each operator of a chain such as
/// `a + b + c`, and each `else if`, is one level.
pub const NESTING: usize = 1000;

/// The parts of one type, with typedefs spelled out, and the depth of structs within structs.
pub const TYPE_PARTS: usize = 500;

/// The values that the initialisers and strings of one function or global spell out.
pub const VALUES: usize = 1_000_000;

/// The behaviors of one contract, the overloads of one name, and the attributes in one place.
pub const LIST_LENGTH: usize = 200;

/// The hints about one file that are reported. Later ones are dropped.
pub const NOTES: usize = 100;
