//! An engine, as the user or a container has chosen it.

pub enum Choice {
    M,
    Pipe(pipecoder::pipe::Preset),
}
