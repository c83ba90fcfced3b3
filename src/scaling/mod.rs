//! Cheaper adaptation.
