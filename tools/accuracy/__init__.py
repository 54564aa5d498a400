"""Makes edited copies of any footage, with their truth, to measure what vcd finds."""
