//! Other people's array coders.

mod by_class;
mod constriction;
mod htscodecs;
mod pcodec;

use crate::race::Entry;
use by_class::{ByClass, Sorting};
use htscodecs::Htscodecs;
use pcodec::Pcodec;

pub fn entries() -> Vec<Entry> {
    vec![
        ("constriction", constriction::set_up),
        ("htscodecs", |sample| ByClass::<Htscodecs>::boxed(sample, Sorting::Timed)),
        ("htscodecs-presorted", |sample| ByClass::<Htscodecs>::boxed(sample, Sorting::Untimed)),
        ("pcodec", |sample| ByClass::<Pcodec>::boxed(sample, Sorting::Timed)),
        ("pcodec-no-classes", pcodec::set_up_without_classes),
    ]
}
