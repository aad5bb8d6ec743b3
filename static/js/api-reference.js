// Swagger UI, from django-ninja's own copy. Its validator badge would ask another host.
const domNode = document.getElementById("reference");
SwaggerUIBundle({ domNode, url: domNode.dataset.schema, syntaxHighlight: false, validatorUrl: null });
