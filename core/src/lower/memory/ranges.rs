//! Writes and copies ranges of characters, whatever the types of the objects that they lie in.

use super::Memory;
use super::access::PUNNING;
use super::bounds::Access;
use super::image::Image;
use super::pointer::{Case, Target};
use super::tree::Source;
use crate::lower::emit::fold::{constant, mul};
use crate::program::{Expr, Origin};
use crate::syntax::Type;

impl Memory<'_> {
    /// The source is not a copy.
    pub fn write_range(&mut self, unit: &Type, case: &Case, count: Expr, source: &Source) {
        let is_typed = self.typed_node(case, unit).is_some();
        let values = self.count_in_values(case, &Access::write(unit, count.clone()));
        if let Some(values) = values.filter(|_| is_typed || !matches!(source, Source::Value(_))) {
            return self.fill(case, values, source);
        }
        let (image, cause) = match source {
            Source::Byte(byte) => (Image::Repeated(self.code.pin(byte.clone())), PUNNING),
            Source::Arbitrary(Origin::Approximation(cause)) => (Image::Unknown, &cause[..]),
            _ => (Image::Unknown, PUNNING),
        };
        let bytes = self.size_of(unit).map(|size| mul(count, size));
        self.write_image(case, bytes, &image, cause);
    }

    pub fn copy_range(&mut self, unit: &Type, to: &Case, from: Case, count: Expr) {
        let sized_type = |case: &Case| match case.target {
            Target::Node(node) if self.unit.size_of(&self.nodes[node].ty).is_some() => {
                Some(self.nodes[node].ty.clone())
            }
            _ => None,
        };
        if let (Some(ty), Some(_)) = (sized_type(to), sized_type(&from))
            && let Some(node) = self.typed_node(&from, &ty)
            && self.count_in_values(&from, &Access::read(unit, count.clone())).is_some()
            && let Some(values) = self.count_in_values(to, &Access::write(unit, count.clone()))
        {
            return self.fill(to, values, &Source::Copy(node, from.position));
        }
        let bytes = self.size_of(unit).map(|size| mul(count, size));
        self.copy_bytes(to, &from, bytes);
    }

    /// Copies between objects of any types. Their number of bytes may not be known.
    pub fn copy_bytes(&mut self, to: &Case, from: &Case, bytes: Option<Expr>) {
        let source = bytes.as_ref().and_then(|bytes| {
            let source = self.address_of(from, bytes)?;
            (!self.may_overlap(to, from, bytes)).then_some(source)
        });
        let image = match source {
            Some(source) => Image::Memory(self.pin_address(source)),
            None => {
                let root = from.target.node().map(|node| self.nodes.object(node).root);
                self.escape(root.map(|root| self.nodes.targets_within(root)).unwrap_or_default());
                Image::Unknown
            }
        };
        self.write_image(to, bytes, &image, PUNNING);
    }

    /// Whether two ranges of this many bytes lie in one object, and no constants keep them apart.
    fn may_overlap(&mut self, a: &Case, b: &Case, bytes: &Expr) -> bool {
        let Some((first, second)) = a.target.node().zip(b.target.node()) else { return false };
        if self.nodes[first].object != self.nodes[second].object {
            return false;
        }
        let block = self.nodes.block_of(first);
        let [a, b] = [a, b].map(|it| constant(&self.within(it, block)?.position.offset()));
        let distance = a.zip(b).map(|(a, b)| (a - b).abs());
        distance.zip(constant(bytes)).is_none_or(|(distance, bytes)| distance < bytes)
    }

    fn write_image(&mut self, case: &Case, bytes: Option<Expr>, image: &Image, cause: &str) {
        match bytes.and_then(|bytes| Some((self.address_of(case, &bytes)?, bytes))) {
            Some((at, bytes)) => self.overwrite(at, bytes, image, cause),
            None => {
                self.reader(cause, Vec::new()).let_out(image);
                self.clobber_by_cast(case.target);
            }
        }
    }
}
