//! Chooses the arguments of an earlier call in a history, within what its contract allows.

use super::Calls;
use super::claims::Typed;
use super::contracts::Gathered;
use super::task::Draw;
use crate::contract::path::{Hop, Path, Root};
use crate::contract::shape::{Doubt, Length, Null, is_opaque};
use crate::contract::{Fact, Input};
use crate::lower::c::Lowerer;
use crate::lower::emit::builder::Sweep;
use crate::lower::emit::fold::{ONE, ZERO, add, int, le, mul, sub};
use crate::lower::lowered::Result;
use crate::lower::memory::nodes::{Key, NodeId, Occurrence, Position};
use crate::lower::memory::objects::{Count, Run};
use crate::lower::memory::pointer::{Pointer, Target, Value};
use crate::lower::memory::tree::Source;
use crate::program::{Expr, IntType, Origin};
use crate::syntax::LocalId;
use crate::syntax::walk::parameters;

const LONGEST_BUFFER: u32 = 1 << 16;
/// For a buffer that a step only fills, and whose length has no good guess.
const AMPLE: u32 = 4096;

pub struct Arguments<'g, 'a> {
    calls: &'g Calls<'a>,
    lowerer: &'g mut Lowerer<'a>,
    gathered: &'g Gathered<'a>,
    /// Starts the names of the choices.
    label: String,
}

impl<'g, 'a> Arguments<'g, 'a> {
    pub fn new(
        calls: &'g Calls<'a>,
        lowerer: &'g mut Lowerer<'a>,
        gathered: &'g Gathered<'a>,
        label: String,
    ) -> Self {
        Arguments { calls, lowerer, gathered, label }
    }

    /// Sets the current function's parameters, and gives the buffers that they lead to. A pointer
    /// that cannot be given one is not tracked, which stops a run that uses it.
    pub fn draw(
        &mut self,
        given: Option<(LocalId, Pointer)>,
        is_kept: bool,
    ) -> Result<Vec<NodeId>> {
        let function = self.lowerer.memory.function();
        for id in parameters(function) {
            let (node, source) = (self.lowerer.memory.local(id), self.source(false));
            self.lowerer.memory.set_lengths(node);
            if self.lowerer.memory.nodes[node].ty.pointee().is_none() {
                self.lowerer.memory.write_everywhere(node, &source);
            }
        }
        self.lowerer.set_parameter_sizes()?;
        let mut buffers = Vec::new();
        for id in parameters(function) {
            let ty = &function.locals[id.0 as usize].ty;
            let run = Path::new(Root::Parameter(id)).then(Hop::Deref);
            let pointer = match (&given, self.gathered.contract.input(&run)) {
                _ if ty.pointee().is_none() => continue,
                (Some((parameter, object)), _) if *parameter == id => object.clone(),
                (_, Some(input)) => match self.buffer(id, input, is_kept)? {
                    Some(buffer) => {
                        buffers.push(buffer);
                        Pointer::to(Target::Node(buffer))
                    }
                    None if input.shape.null == Null::Tested => Pointer::to(Target::Null),
                    None => Pointer::to(Target::Unknown),
                },
                _ => Pointer::to(Target::Unknown),
            };
            let node = self.lowerer.memory.local(id);
            let address = Pointer::to(Target::Node(node));
            self.lowerer.memory.store(&address, ty, &Value::Pointer(pointer));
        }
        Ok(buffers)
    }

    fn choice(&mut self, draw: Draw) -> Origin {
        let draws = &mut self.calls.notes.borrow_mut().draws;
        let name = format!("{} {}", self.label, draws.len());
        draws.push((name.clone(), draw));
        Origin::Choice(name)
    }

    fn source(&mut self, is_string: bool) -> Source<'static> {
        Source::Arbitrary(self.choice(Draw::Argument { is_string }))
    }

    fn buffer(&mut self, id: LocalId, input: &Input, is_kept: bool) -> Result<Option<NodeId>> {
        let (shape, unit) = (&input.shape, self.lowerer.unit);
        if input.has(Fact::Allocated) || is_opaque(unit, &shape.element) {
            return Ok(None);
        }
        let Some(length) = self.length(input, is_kept)? else { return Ok(None) };
        let is_string = matches!(shape.length, Length::Terminated { .. });
        let source = self.source(is_string);
        let memory = &mut self.lowerer.memory;
        memory.code.assume(le(length.clone(), int(LONGEST_BUFFER)));
        let (context, address) = (memory.top().context, id.0 as usize);
        let key = Key::Temporary(Occurrence { context, address });
        let run = memory.nodes.root(&key).unwrap_or_else(|| {
            let count = if length == ONE { Count::Fixed(1) } else { Count::Variable };
            let name = &memory.function().locals[address].name;
            memory.new_object(key, Run::behind(name, &shape.element, count))
        });
        // It outlives the call.
        memory.nodes.object_mut(run).frame = 0;
        memory.set_lengths(run);
        memory.set_extent(run, &Position::default(), length.clone());
        memory.write_everywhere(run, &source);
        if is_string {
            memory.code.assume(le(ONE, length.clone()));
            let last = Position(vec![sub(length, ONE)]);
            memory.write_tree(run, &last, &Sweep::ONCE, &Source::Byte(ZERO));
        }
        Ok(Some(run))
    }

    /// A buffer that the module keeps must have the very length that it is meant to have, or a later
    /// access would fail for no fault of the module's.
    fn length(&mut self, input: &Input, is_kept: bool) -> Result<Option<Expr>> {
        let function = self.lowerer.memory.function();
        Ok(match (&input.shape.length, input.shape.doubt) {
            (Length::Of { length, .. }, _) | (Length::Terminated { within: Some(length) }, _) => {
                self.integer(length)
            }
            (Length::Declared(index), _) => match &function.parameters[*index].declared_length {
                Some(length) => Some(self.lowerer.value(length)?.int()),
                None => None,
            },
            (Length::Fixed(count), Doubt::None) => Some(int(*count)),
            (Length::Product(rows, columns), Doubt::None) => self
                .integer(rows)
                .zip(self.integer(columns))
                .map(|(rows, columns)| mul(rows, columns)),
            (Length::Terminated { .. }, doubt) if doubt == Doubt::None || !is_kept => {
                let origin = self.choice(Draw::Hidden);
                let ty = IntType { bits: 16, signed: false };
                Some(add(self.lowerer.memory.code.input(Some(ty), origin), ONE))
            }
            (Length::Fixed(count), _) if !is_kept => Some(int(*count)),
            (Length::Free { is_shifted: false }, _) if !is_kept => Some(int(AMPLE)),
            _ => None,
        })
    }

    fn integer(&mut self, path: &Path) -> Option<Expr> {
        let (Root::Parameter(id), []) = (path.root, &path.hops[..]) else { return None };
        let node = self.lowerer.memory.local(id);
        Some(Typed::of_node(&mut self.lowerer.memory, node).value.int())
    }
}
