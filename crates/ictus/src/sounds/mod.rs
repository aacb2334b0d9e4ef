//! From a song to the instruments that play it.
