//! Integer codes over the bin traits.
