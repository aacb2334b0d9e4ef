//! Meters, and the levels of time that they give: from sections down to subsubdivisions.
