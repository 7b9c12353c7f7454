//! Declarators, initialisers, parameters and attributes.

use squeeze_core::syntax::{Access, TypeKind};

use crate::fixture::{convert, notes, parse, refusal};
use crate::print::{Printer, body};

#[test]
fn declarators_read_inside_out() {
    let text = "void f(int n) { int *a[2], (*b)[3], *(*c[4])(void); char m[n + 1][2]; sizeof m; }";
    let expected = "a:[2]*i32; b:*[3]i32; c:[4]*fn->*i32; <n + 1>:i32=(Add n 1); m:[<n + 1>][2]i8; (Mul (u64 <n + 1>) 2)";
    assert_eq!(body(text), expected);
}

#[test]
fn initialisers_are_flattened() {
    for (declaration, expected) in [
        ("int a[] = {1, [4] = 2, 3,}", "a:[6]i32={[0]=1 [4]=2 [5]=3};"),
        ("int a[2][2] = {1, 2, 3}", "a:[2][2]i32={[0][0]=1 [0][1]=2 [1][0]=3};"),
        ("int a[][2] = {{1}, 2, 3, 4}", "a:[3][2]i32={[0][0]=1 [1][0]=2 [1][1]=3 [2][0]=4};"),
        ("int a[2][2] = {{1, 2}, [0] = {3}}", "a:[2][2]i32={[0][0]=3};"),
        ("int a[] = {[1 ... 3] = 7, [2] = 8}", "a:[4]i32={[1]=7 [2]=8 [3]=7};"),
        ("char a[] = \"a\\xff\"", "a:[3]i8={[0]=97 [1]=-1 [2]=0};"),
        ("unsigned char a[1] = {\"\\377\"}", "a:[1]u8={[0]=255};"),
        ("char a[][2] = {\"a\", {\"b\"}}", "a:[2][2]i8={[0][0]=97 [0][1]=0 [1][0]=98 [1][1]=0};"),
        ("char *a[] = {\"a\"}", "a:[1]*i8={[0]=[97, 0]};"),
        (
            "struct p a[] = {v, 1, 2, [2].y = 5, 6}",
            "a:[4]record={[0]=v [1].0=1 [1].1=2 [2].1=5 [3].0=6};",
        ),
        ("struct p a = v", "a:record=v;"),
        ("struct p a = {}", "a:record={};"),
        (
            "struct { union { int i; char c; }; int z; } a = {.i = 1, .c = 2, 3}",
            "a:record={.0.1=2 .1=3};",
        ),
        ("int a = {4}, *b = {}", "a:i32=4; b:*i32=null;"),
    ] {
        let text = format!("struct p {{ int x, y; }}; void f(struct p v) {{ {declaration}; }}");
        assert_eq!(body(&text), expected, "{declaration}");
    }
    for declaration in
        ["int a[1] = {1, 2}", "int a[2] = {[2] = 1}", "union { int i, j; } a = {1, 2}"]
    {
        assert!(
            refusal(&format!("void f(void) {{ {declaration}; }}")).contains("more values than fit")
        );
    }
}

#[test]
fn static_locals_and_block_externs_are_globals() {
    let text =
        "int t[] = {1, 2, 3}; void f(void) { static int s = sizeof t; extern int e; s + e; }";
    assert_eq!(body(text), "(Add s e)");
    assert_eq!(refusal("void f(int n) { static int s = n; }"), "n => `n` is not a constant");
}

#[test]
fn parameters_keep_their_declared_lengths() {
    let unit = parse(
        "void f(int rows, int columns, int grid[rows][columns], char b[], int *c, int *d)
             __attribute__((nonnull(5), access(read_only, 6, 1), noreturn));
         void f(int r, int c, int m[][c], char s[static 2 * r], int *p, int *q) {}",
    );
    let function = convert(&unit, "f").unwrap();
    let printer = Printer { unit: &unit, function };
    let [_, _, m, s, p, q] = &function.parameters[..] else { panic!() };
    assert_eq!(printer.ty(&function.locals[2].ty), "*[<c>]i32");
    assert_eq!(printer.expr(&function.sizes[0].1), "c");
    assert_eq!(printer.expr(m.declared_length.as_ref().unwrap()), "r");
    assert_eq!(printer.expr(s.declared_length.as_ref().unwrap()), "(Mul 2 r)");
    assert!(s.is_static && !m.is_static && p.is_nonnull && !q.is_nonnull);
    assert_eq!(q.access, Some(Access { writes: false, length: Some(0) }));
    assert!(function.attributes.is_noreturn);
}

#[test]
fn counted_by_names_a_sibling() {
    let unit = parse(
        "struct v { char tag; int n; int a[] __attribute__((counted_by(n))); }; void f(struct v *v) {}",
    );
    let TypeKind::Record(id) = convert(&unit, "f").unwrap().locals[0].ty.pointee().unwrap().kind
    else {
        panic!()
    };
    let array = &unit.record(id).unwrap().fields[2];
    assert_eq!((array.counted_by, array.offset), (Some(1), 8));
}

#[test]
fn old_style_definitions_are_read() {
    let text = "char *\ng(s, c, n)\nchar *s;\nchar c;\n{ return s + n; }\nf(a) { g(0, a, 1L); }";
    assert_eq!(body(text), "g[null (i8 a) 1]");
}

#[test]
fn a_preprocessed_file_lists_only_the_users_functions() {
    let unit = parse(
        "# 1 \"/usr/include/x.h\" 1 3 4\nstatic inline int theirs(void) { return 0; }\n\
         extern int g(const char *__restrict, ...) __asm__(\"\" \"h\") __attribute__((__nothrow__));\n\
         __extension__ typedef int byte __attribute__((__mode__(__QI__)));\n\
         # 2 \"a.c\" 2\nint ours(byte b) { return theirs(); }",
    );
    assert_eq!(notes(&unit), [""; 0]);
    assert_eq!(unit.functions.iter().map(|each| &*each.name).collect::<Vec<_>>(), ["ours"]);
    assert_eq!(unit.size_of(&convert(&unit, "ours").unwrap().locals[0].ty), Some(1));
}

#[test]
fn a_missing_header_costs_only_the_functions_that_need_it() {
    let unit = parse(
        "#include \"lost.h\"\n#include \"lost.h\"\n\
         API int plain(const uint8_t *a, size_t n) { return a[n]; }\n\
         int passes(thing_t *t) { thing_t *u = t; return u != NULL; }\n\
         int reads(thing_t *t) { return t->count; }\n\
         int casts(int n) { return (count_t)n; }\n\
         void calls(int n) { CLAMP(n); }\n\
         int holds(void) {\n#include \"lost.h\"\n}",
    );
    let [note] = &notes(&unit)[..] else { panic!("{:?}", unit.notes) };
    assert!(note.starts_with("#include \"lost.h\" => the header \"lost.h\" was not found"));
    assert!(convert(&unit, "plain").is_ok() && convert(&unit, "passes").is_ok());
    for (name, cause) in
        [("reads", "`thing_t`"), ("casts", "`count_t`"), ("calls", "`CLAMP`"), ("holds", "lost.h")]
    {
        assert!(convert(&unit, name).unwrap_err().message.contains(cause), "{name}");
    }
}

#[test]
fn main_is_refused_if_its_constructors_would_run_again() {
    let start = "int g; __attribute__((constructor)) void f(void) { g = 1; }";
    assert!(convert(&parse(&format!("{start} int main(void) {{ return g; }}")), "main").is_ok());
    let unit = parse(&format!("{start} int main(void) {{ return g++ < 3 ? main() : 0; }}"));
    assert!(convert(&unit, "main").unwrap_err().message.starts_with("constructors are not"));
}

#[test]
fn a_second_definition_is_refused_and_the_first_stands() {
    let unit = parse("int f(void) { return 1; }\nint f(void) { return 2; }");
    let results: Vec<_> =
        unit.functions.iter().map(|each| unit.function(each.id).is_ok()).collect();
    assert_eq!(results, [true, false]);
}
