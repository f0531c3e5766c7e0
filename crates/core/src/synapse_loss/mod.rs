//! The synapse_loss models.
