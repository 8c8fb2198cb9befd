"""An analyst's own clinic: settings and files in, a result out."""
