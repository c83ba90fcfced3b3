// A segment in a NAL unit has each byte XORed with this. "Start codes" in docs/c.md says why.
enum { NAL_MASK = 0xB2 };
