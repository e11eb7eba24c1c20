const reference = document.getElementById("reference");
// No validator: it would send the schema's address to a third party.
SwaggerUIBundle({ url: reference.dataset.schema, domNode: reference, validatorUrl: null });
