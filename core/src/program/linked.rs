//! The names by which a counterexample's linked nodes are found among its inputs.
//!
//! The nodes of one type are the rows of some arrays, as in `node#[].key`. An input pointer into
//! them is a row, or is negative for null, and is named as in `head -> node#`.

/// The cause of each approximation about how nodes are linked.
pub const CAUSE: &str = "a linked list";

const ARROW: &str = " -> ";

pub fn nodes_name(tag: &str) -> String {
    format!("{tag}#")
}

/// Whether the array has a row for each node.
pub fn is_of_nodes(array: &str) -> bool {
    array.contains("#[]")
}

/// The text with the nodes called by the tag of their type: `node->key`.
pub fn by_tag(text: &str) -> String {
    text.replace("#[].", "->").replace("#[]", "")
}

/// What follows the name of a pointer into these nodes.
pub fn pointer_suffix(nodes: &str) -> String {
    format!("{ARROW}{nodes}")
}

/// The pointer and the nodes, if the input is a pointer into some.
pub fn split_pointer(input: &str) -> Option<(&str, &str)> {
    input.split_once(ARROW)
}
