import { csrfToken } from "./forms/once.js";

const domNode = document.querySelector("#api-browser");
SwaggerUIBundle({
  domNode,
  url: domNode.dataset.schema,
  deepLinking: true,
  defaultModelsExpandDepth: -1,
  validatorUrl: null,
  requestInterceptor(request) {
    if (request.method && request.method !== "GET" && !request.headers.Authorization) request.headers["X-CSRFToken"] = csrfToken();
    return request;
  },
});
