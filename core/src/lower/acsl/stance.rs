//! What the terms around a term make of its value.

/// Which way a predicate may err.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Polarity {
    /// It is to be proved, so it may be taken as false where the truth is not known.
    Goal,
    /// It is taken for granted.
    Hypothesis,
    Both,
}

/// One end of a range.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Low,
    High,
}

#[derive(Clone, Copy)]
pub struct Stance {
    pub polarity: Polarity,
    /// It is a conjunct of a `requires` of the verified function, so it is known to hold.
    pub is_known: bool,
    /// If it may hold a range: the end of the set of values that is wanted.
    pub side: Option<Side>,
}

impl Stance {
    /// That of a term whose value may be put to any use.
    pub const OPERAND: Stance = Stance::of(Polarity::Both);

    pub const fn of(polarity: Polarity) -> Stance {
        Stance { polarity, is_known: false, side: None }
    }

    pub fn at(side: Option<Side>) -> Stance {
        Stance { side, ..Stance::OPERAND }
    }

    /// That of a part which counts only in some cases, such as a disjunct.
    pub fn conditional(self) -> Stance {
        Stance { is_known: false, ..self }
    }

    /// That of the operand of `!`, or of a premise.
    pub fn negated(self) -> Stance {
        Stance::of(match self.polarity {
            Polarity::Goal => Polarity::Hypothesis,
            Polarity::Hypothesis => Polarity::Goal,
            Polarity::Both => Polarity::Both,
        })
    }

    /// That of an integer which is subtracted, so that its greatest value gives the least result.
    pub fn reversed(self) -> Stance {
        Stance::at(self.side.map(|side| if side == Side::Low { Side::High } else { Side::Low }))
    }
}
