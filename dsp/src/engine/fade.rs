//! The crossfade with which anything is switched.

use crate::plumbing::convolver::Ramp;
use crate::plumbing::maths::smoothstep;

/// 43 ms at 48 kHz: two cycles of the lowest notes.
const BLOCKS: u8 = 32;

#[derive(Clone, Copy, PartialEq)]
pub struct Fade(u8);

impl Fade {
    pub const OFF: Self = Self(0);
    pub const ON: Self = Self(BLOCKS);

    /// Moves one block towards on or off.
    pub fn step(&mut self, on: bool) -> Ramp {
        let from = self.0;
        self.0 = if on { (from + 1).min(BLOCKS) } else { from.saturating_sub(1) };
        if from == self.0 {
            return if on { Ramp::FULL } else { Ramp::OFF };
        }
        Ramp { from: from.into(), to: self.0.into() }.map(|blocks| smoothstep(0.0, BLOCKS.into(), blocks))
    }
}

/// The change from one way of the sound to another, made at their inputs.
#[derive(Clone, Copy, PartialEq)]
pub struct Crossfade {
    /// How far the old way has gone, and how far the new one has come.
    gone: Fade,
    come: Fade,
    /// Blocks until the old one starts to go, and until the new one starts to come.
    stay: usize,
    wait: usize,
}

impl Crossfade {
    pub const OVER: Self = Self { gone: Fade::ON, come: Fade::ON, stay: 0, wait: 0 };

    /// A new way that is `wait` blocks quicker than the old one starts as much later. Otherwise both would be
    /// heard in full for that long.
    pub fn starting(wait: usize) -> Self {
        Self { gone: Fade::OFF, come: Fade::OFF, stay: 0, wait }
    }

    /// The same, this many blocks later.
    pub fn after(self, blocks: usize) -> Self {
        Self { stay: self.stay + blocks, wait: self.wait + blocks, ..self }
    }

    /// Moves on one block. Gives the gains of the new way and of the old one.
    #[inline]
    pub fn step(&mut self) -> [Ramp; 2] {
        if *self == Self::OVER {
            return [Ramp::FULL, Ramp::OFF];
        }
        let coming = self.come.step(self.wait == 0);
        let going = self.gone.step(self.stay == 0).rest();
        self.wait = self.wait.saturating_sub(1);
        self.stay = self.stay.saturating_sub(1);
        [coming, going]
    }
}
