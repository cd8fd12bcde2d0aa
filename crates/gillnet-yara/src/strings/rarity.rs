//! A guess at how rare some bytes are, made before any input has been seen.
//!
//! The input may be machine code, tables full of zeros, or text, so each byte is taken to be as
//! common as it is in the kind of input that has most of it. A wrong guess costs time only.

/// How surprising `byte` is after the two before it: a chance of one in two to that power.
pub(super) fn bits(before: [Option<u8>; 2], byte: u8) -> f32 {
    match byte {
        // Padding, and the high bytes of small numbers.
        0 | 0xff | b' ' | 0xcc | 0x90 if before[1] == Some(byte) => 0.25,
        // The zeros of UTF-16 and of tables come at a steady pace.
        0 if before[0] == Some(0) => 0.5,
        _ if before[1] == Some(byte) => 2.0,
        // x86-64: a prefix and then a move or the like, and an operand on the stack. Those prefixes
        // and operands are capital letters, which a piece has in lower case.
        0x83 | 0x85 | 0x89 | 0x8b | 0x8d | 0xc7 if matches!(before[1], Some(b'a'..=b'm')) => 2.0,
        b'$' if matches!(before[1], Some(b'd' | b'l' | b't' | b'|' | b'\\')) => 2.0,
        0 => 2.0,
        b' ' | b'e' | b't' | 0xff => 2.5,
        b'a' | b'c' | b'd' | b'h' | b'i' | b'l' | b'n' | b'o' | b'r' | b's' | b'0' => 3.0,
        b'j' | b'k' | b'q' | b'x' | b'z' => 5.0,
        b'a'..=b'z' | b'1'..=b'9' | b'\n' | b'\t' | b'_' | b'.' | b'$' => 4.0,
        // Small numbers, and the commonest opcodes and operands of x86.
        1..=8 | 0x0f | 0x10 | 0x83 | 0x85 | 0x89 | 0x8b | 0x8d | 0xc0 | 0xc7 | 0xe8 => 4.0,
        b'!'..=b'~' | b'\r' => 4.5,
        _ => 6.5,
    }
}

/// The [`bits`] of each byte of a piece, which is in lower case.
pub(super) fn bits_of_each(piece: &[u8]) -> impl Iterator<Item = f32> {
    let earlier = |index: usize, back| index.checked_sub(back).map(|index: usize| piece[index]);
    (0..piece.len()).map(move |index| bits([earlier(index, 2), earlier(index, 1)], piece[index]))
}

/// The chance that a piece starts at a given place.
pub(super) fn chance(piece: &[u8]) -> f32 {
    (-bits_of_each(piece).sum::<f32>()).exp2()
}
