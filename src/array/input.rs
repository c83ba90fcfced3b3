//! What both sides know about the values of a call, checked before anything is coded.

use super::frame::FRAME;
use super::model::Model;
use super::threads;
use super::value::Classes;
use crate::Result;
use crate::error::error;
use crate::simd::Kernel;
use alloc::{vec, vec::Vec};
use core::ops::Range;

#[derive(Clone, Copy)]
pub(super) struct Input<'a> {
    pub classes: Classes<'a>,
    /// The model has this class, and no value has a higher one.
    pub highest_class: usize,
    pub model: &'a Model,
}

impl<'a> Input<'a> {
    pub fn new(
        kernel: Kernel,
        threads: usize,
        count: usize,
        classes: Classes<'a>,
        model: &'a Model,
    ) -> Result<Self> {
        classes.check_len(count)?;
        let highest_class = if threads == 1 {
            classes.highest(kernel)
        } else {
            let frames = Vec::from_iter(
                (0..count).step_by(FRAME).map(|start| start..count.min(start + FRAME)),
            );
            let highest = threads::run(&mut vec![(); threads], frames, |(), frame| {
                Ok(classes.slice(frame).highest(kernel))
            })?;
            highest.into_iter().max().unwrap_or(0)
        };
        if highest_class >= model.class_count() {
            let last = model.class_count() - 1;
            let place = (0..count).find(|&place| classes.get(place) > last).expect("one was seen");
            let class = classes.get(place);
            return Err(error!(
                InvalidValue,
                "value {place} is in class {class}, but the model's last class is {last}"
            ));
        }
        Ok(Self { classes, highest_class, model })
    }

    pub fn slice(self, range: Range<usize>) -> Self {
        Self { classes: self.classes.slice(range), ..self }
    }
}
