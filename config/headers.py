"""Response headers that every page carries."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

# No inline script or style, and nothing from another host. Bootstrap's form icons are data: images.
# A page with a map names its tile server in `response.image_source`.
CONTENT_SECURITY_POLICY = (
    "default-src 'self'; img-src {images}; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)

Handler = Callable[[HttpRequest], HttpResponse]


def protective_headers(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        images = f"'self' data: {getattr(response, 'image_source', '')}".strip()
        response.setdefault("Content-Security-Policy", CONTENT_SECURITY_POLICY.format(images=images))
        # Otherwise the Back button could show an old result as current, or a page after signing out.
        response.setdefault("Cache-Control", "no-store")
        return response

    return middleware
