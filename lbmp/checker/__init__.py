"""An independent check of stored results against stored inputs. It shares no code with the market's model."""
