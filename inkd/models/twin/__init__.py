"""The twin of a grey printer: a physical model, and a regression on its residuals."""
