//! The reserved words of C and GNU C.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    Storage(Storage),
    Const,
    Volatile,
    Atomic,
    Restrict,
    /// A qualifier or specifier that changes nothing that Squeeze models.
    Harmless,
    Noreturn,
    Basic(Basic),
    /// A built-in type that is not modelled.
    Exotic,
    Struct,
    Union,
    Enum,
    Typeof,
    AutoType,
    Attribute,
    /// A word that is an attribute of its own, with arguments.
    BareAttribute,
    StaticAssert,
    Asm,
    Sizeof,
    Alignof,
    /// A word of a statement, such as `if`.
    Control,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Storage {
    #[default]
    Automatic,
    Typedef,
    Extern,
    Static,
}

/// The words that make up the basic types, in the order in which they are usually written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Basic {
    Signed,
    Unsigned,
    Short,
    Long,
    Void,
    Bool,
    Char,
    Int,
    Float,
    Double,
}

impl Keyword {
    pub fn of(word: &str) -> Option<Keyword> {
        use Keyword::*;
        Some(match word {
            "typedef" => Storage(self::Storage::Typedef),
            "extern" => Storage(self::Storage::Extern),
            "static" => Storage(self::Storage::Static),
            "const" | "__const" | "__const__" => Const,
            "volatile" | "__volatile" | "__volatile__" => Volatile,
            "_Atomic" => Atomic,
            "restrict" | "__restrict" | "__restrict__" => Restrict,
            "auto" | "register" | "inline" | "__inline" | "__inline__" | "_Thread_local"
            | "__thread" | "_Nonnull" | "_Nullable" | "__cdecl" | "__stdcall" | "__forceinline" => {
                Harmless
            }
            "_Noreturn" => Noreturn,
            "signed" | "__signed" | "__signed__" => Basic(self::Basic::Signed),
            "unsigned" => Basic(self::Basic::Unsigned),
            "short" => Basic(self::Basic::Short),
            "long" => Basic(self::Basic::Long),
            "void" => Basic(self::Basic::Void),
            "_Bool" => Basic(self::Basic::Bool),
            "char" => Basic(self::Basic::Char),
            "int" => Basic(self::Basic::Int),
            "float" => Basic(self::Basic::Float),
            "double" => Basic(self::Basic::Double),
            "__int128" | "__int128_t" | "__uint128_t" | "__float128" | "_Complex"
            | "__complex__" => Exotic,
            "struct" => Struct,
            "union" => Union,
            "enum" => Enum,
            "typeof" | "__typeof" | "__typeof__" => Typeof,
            "__auto_type" => AutoType,
            "__attribute__" | "__attribute" | "__declspec" => Attribute,
            "_Alignas" | "__counted_by" => BareAttribute,
            "_Static_assert" | "static_assert" => StaticAssert,
            "asm" | "__asm" | "__asm__" => Asm,
            "sizeof" => Sizeof,
            "_Alignof" | "__alignof" | "__alignof__" => Alignof,
            "if" | "else" | "for" | "while" | "do" | "switch" | "case" | "default" | "return"
            | "break" | "continue" | "goto" => Control,
            _ => return None,
        })
    }

    /// Whether a declaration or a type name can start with it.
    pub fn is_specifier(self) -> bool {
        use Keyword::*;
        !matches!(self, StaticAssert | Asm | Sizeof | Alignof | Control)
    }
}
