//! The spiking models.
