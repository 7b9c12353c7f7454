//! Hashes each declaration with all that it uses, in time linear in the file.
//!
//! Use is judged by spelling: a declaration uses every declaration of every name in it. That may
//! find too much, which costs a needless conversion, but never too little.

use xxhash_rust::xxh3::{xxh3_64, xxh3_128};

use super::Tokens;
use super::file_scope::Item;
use super::tables::Tables;
use crate::source::{AnnotationContent, Symbols, TokenKind};

pub struct Fingerprints {
    /// One for each item.
    pub hashes: Vec<u128>,
    /// For each symbol, whether an item that does not declare it mentions it.
    pub is_mentioned: Vec<bool>,
    /// For each symbol, whether any item holds it.
    pub is_in_code: Vec<bool>,
}

/// The nodes are the items and then the symbols. An item leads to the declared symbols that it
/// mentions, and a symbol to the items that declare it.
pub struct Graph {
    pub own_hashes: Vec<u128>,
    pub edges: Vec<Vec<u32>>,
}

/// A node that is being searched.
struct Visit {
    node: usize,
    /// The height of the stack with the node on top.
    height: usize,
    /// The next edge to follow.
    edge: usize,
}

pub fn fingerprints(tables: &Tables, items: &[Item]) -> Fingerprints {
    let text = &tables.text;
    let spellings = text.symbols.spellings();
    let spelling_hashes: Vec<u64> = spellings.iter().map(|each| xxh3_64(each.as_bytes())).collect();
    let mut graph = Graph::of_declarations(&text.symbols, items);

    let mut is_mentioned = vec![false; spellings.len()];
    // For each symbol, the latest item that declared it and the latest that mentioned it.
    let mut declared_in = vec![usize::MAX; spellings.len()];
    let mut mentioned_in = declared_in.clone();
    let mut bytes = Vec::new();
    for (index, item) in items.iter().enumerate() {
        item.declares.iter().for_each(|name| declared_in[name.index()] = index);
        let mut add = |tokens: &Tokens, bytes: &mut Vec<u8>| {
            for token in &text.tokens[tokens.clone()] {
                let symbol = token.symbol.index();
                bytes.extend_from_slice(&spelling_hashes[symbol].to_le_bytes());
                if token.kind == TokenKind::Word
                    && std::mem::replace(&mut mentioned_in[symbol], index) != index
                {
                    is_mentioned[symbol] |= declared_in[symbol] != index;
                    if !graph.edges[items.len() + symbol].is_empty() {
                        graph.edges[index].push((items.len() + symbol) as u32);
                    }
                }
            }
        };
        bytes.clear();
        add(&item.tokens, &mut bytes);
        for annotation in &text.annotations[item.annotations.clone()] {
            bytes.extend_from_slice(&(annotation.before - item.tokens.start).to_le_bytes());
            match &annotation.content {
                AnnotationContent::Acsl(tokens) => add(tokens, &mut bytes),
                AnnotationContent::Squeezer(text) => bytes.extend_from_slice(text.as_bytes()),
            }
        }
        bytes.extend_from_slice(&tables.packing_at(item.tokens.end).unwrap_or(0).to_le_bytes());
        graph.own_hashes[index] = xxh3_128(&bytes);
    }
    let reachable = graph.hash_reachable();
    let hashes =
        (0..items.len()).map(|item| combine(graph.own_hashes[item], reachable[item])).collect();
    let is_in_code = mentioned_in.iter().map(|&item| item != usize::MAX).collect();
    Fingerprints { hashes, is_mentioned, is_in_code }
}

pub fn combine(first: u128, second: u128) -> u128 {
    xxh3_128([first.to_le_bytes(), second.to_le_bytes()].as_flattened())
}

impl Graph {
    /// The graph with only the edges that leave symbols. `__builtin_f` leads to `f`.
    fn of_declarations(symbols: &Symbols, items: &[Item]) -> Graph {
        let nodes = items.len() + symbols.spellings().len();
        let mut edges = vec![Vec::new(); nodes];
        for (index, item) in items.iter().enumerate() {
            for name in &item.declares {
                edges[items.len() + name.index()].push(index as u32);
            }
        }
        for (index, spelling) in symbols.spellings().iter().enumerate() {
            if let Some(name) =
                spelling.strip_prefix("__builtin_").and_then(|rest| symbols.find(rest))
            {
                edges[items.len() + index].push((items.len() + name.index()) as u32);
            }
        }
        Graph { own_hashes: vec![0; nodes], edges }
    }

    /// For each node, a hash of all that it reaches. This is Tarjan's search for strongly connected
    /// components, without recursion, since a chain of calls can be as long as the file.
    pub fn hash_reachable(&self) -> Vec<u128> {
        const UNSEEN: usize = 0;
        const FINISHED: usize = usize::MAX;
        let mut hashes = vec![0; self.edges.len()];
        // For a node on the stack, the lowest height of the stack that it is known to reach.
        let mut lowest = vec![UNSEEN; self.edges.len()];
        let mut stack = Vec::new();
        let mut path = Vec::new();
        for root in 0..self.edges.len() {
            let mut unseen = Some(root).filter(|&root| lowest[root] == UNSEEN);
            loop {
                if let Some(node) = unseen.take() {
                    stack.push(node);
                    lowest[node] = stack.len();
                    path.push(Visit { node, height: stack.len(), edge: 0 });
                }
                let Some(&mut Visit { node, height, ref mut edge }) = path.last_mut() else {
                    break;
                };
                match self.edges[node].get(*edge).map(|&target| target as usize) {
                    Some(target) if lowest[target] == UNSEEN => unseen = Some(target),
                    Some(target) => {
                        lowest[node] = lowest[node].min(lowest[target]);
                        *edge += 1;
                    }
                    None => {
                        path.pop();
                        if lowest[node] == height {
                            let hash = self.hash_component(&stack[height - 1..], &hashes);
                            for member in stack.drain(height - 1..) {
                                (hashes[member], lowest[member]) = (hash, FINISHED);
                            }
                        }
                    }
                }
            }
        }
        hashes
    }

    /// `hashes` has those of all the nodes that the members lead to, and zero for the members.
    fn hash_component(&self, members: &[usize], hashes: &[u128]) -> u128 {
        let of_member = |&member: &usize| {
            let targets = self.edges[member].iter().map(|&target| hashes[target as usize]);
            combine(self.own_hashes[member], targets.fold(0, combine))
        };
        // A sum does not depend on the order.
        members.iter().map(of_member).fold(0, u128::wrapping_add)
    }
}
