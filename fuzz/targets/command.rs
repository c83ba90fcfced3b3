// The command's modules, which name each other from the crate's root.

#[path = "../../src/bin/pipecoder/arrays/mod.rs"]
mod arrays;
#[path = "../../src/bin/pipecoder/container/mod.rs"]
mod container;
#[path = "../../src/bin/pipecoder/limits.rs"]
mod limits;
#[path = "../../src/bin/pipecoder/model/mod.rs"]
mod model;
#[path = "../../src/bin/pipecoder/pictures/mod.rs"]
mod pictures;
