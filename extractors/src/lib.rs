//! Decodes video into described segments.
