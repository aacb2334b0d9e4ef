//! Songs written out for other programs: MIDI files, CSV and Bol Processor expressions.
