use super::built_in::Definition;
pub(super) const DEFAULT: Definition = Definition { name: "default", ..super::paper::SYSTEMATIC };
pub(super) const COMPACT: Definition = Definition { name: "compact", ..super::paper::SYSTEMATIC };
pub(super) const FAST: Definition = Definition { name: "fast", ..super::paper::SYSTEMATIC };
pub(super) const WIDE: Definition = Definition { name: "wide", ..super::paper::SYSTEMATIC };
