"""Problems, in the forms that users write them."""
