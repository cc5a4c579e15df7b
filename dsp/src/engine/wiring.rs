//! From a layout's loudspeakers to their channels.

use crate::plumbing::convolver::{Ramp, Stereo, silent_stereo};
use crate::plumbing::delay::Delay;
use crate::plumbing::grid::Grid;
use crate::{Loudspeakers, SPEED_OF_SOUND_M_S};

pub struct Wiring {
    /// A block for each loudspeaker, in the layout's order.
    feeds: Vec<Stereo>,
    delays: Vec<Delay>,
    channels: [usize; Loudspeakers::MOST],
    count: usize,
    /// Whether each loudspeaker has the channel of its own number and no delay, so that there is nothing to do.
    is_straight: bool,
    /// The blocks that the longest delay holds.
    pub blocks: usize,
}

impl Wiring {
    pub fn new(grid: &Grid, most_speakers: usize) -> Self {
        let longest = (Loudspeakers::DISTANCES_M.end() / SPEED_OF_SOUND_M_S * grid.rate) as usize;
        Self {
            feeds: vec![silent_stereo(grid.block); most_speakers.div_ceil(2)],
            delays: (0..most_speakers).map(|_| Delay::new(longest)).collect(),
            channels: Default::default(),
            count: 2,
            is_straight: true,
            blocks: 0,
        }
    }

    pub fn restart(&mut self, grid: &Grid, speakers: &Loudspeakers) {
        self.count = speakers.len();
        for (index, speaker) in speakers.iter().enumerate() {
            self.channels[index] = speaker.channel;
            self.delays[index].restart(speakers.delay(index, grid.rate));
        }
        self.blocks = speakers.longest_delay(grid.rate).div_ceil(grid.block);
        self.is_straight = self.blocks == 0 && self.channels[..self.count].iter().copied().eq(0..self.count);
    }

    /// Whether any sound goes past the first two channels.
    pub fn is_wide(&self) -> bool {
        self.channels[..self.count].iter().any(|&channel| channel >= 2)
    }

    /// Has `play` add a block to each loudspeaker, and adds that to its channel.
    pub fn carry(&mut self, outputs: &mut [Stereo], play: impl FnOnce(&mut [Stereo])) {
        if self.is_straight {
            return play(outputs);
        }
        play(&mut self.feeds);
        let feeds = self.feeds.as_flattened_mut().iter_mut().zip(&mut self.delays);
        for ((feed, delay), &channel) in feeds.zip(&self.channels[..self.count]) {
            delay.process(feed);
            Ramp::FULL.add(feed, &mut outputs.as_flattened_mut()[channel]);
            feed.fill(0.0);
        }
    }
}
