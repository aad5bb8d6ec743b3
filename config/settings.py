"""The one settings module. docs/reference/settings.md lists the environment variables."""

import os
from contextlib import suppress
from datetime import timedelta
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import urlsplit

from django.contrib.messages import constants as message_levels
from django.utils.functional import lazy

from config import environment, secret_key

_PACKAGE = Path(__file__).resolve().parent
INSTALLED = (_PACKAGE / "_data").is_dir()  # from a wheel, rather than run in a checkout
BASE_DIR = _PACKAGE / "_data" if INSTALLED else _PACKAGE.parent  # holds templates/ and static/
# For messages that say what to type.
_PYTHON, _SYSTEM_PYTHON = (r".venv\Scripts\python", "py") if os.name == "nt" else (".venv/bin/python", "python3")
COMMAND = "passby" if INSTALLED else f"{_PYTHON} manage.py"
START_COMMAND = "passby serve" if INSTALLED else f"{_SYSTEM_PYTHON} run.py"

DATA_DIR = environment.folder("PASSBY_DATA_DIR") or (environment.users_folder() if INSTALLED else BASE_DIR / "data")
# A command that only reads a file must work where nothing can be written, so a failure here is left for
# the first use of the database to report, and the key is made only when something asks for it.
with suppress(OSError):
    DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
_POSTGRESQL = environment.postgresql("DATABASE_URL")
SECRET_KEY = os.environ.get("PASSBY_SECRET_KEY") or (
    lazy(secret_key.in_postgresql, str)() if _POSTGRESQL else lazy(secret_key.in_file, str)(DATA_DIR / "secret_key")
)

DEBUG = environment.flag("PASSBY_DEBUG")
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *environment.names("PASSBY_HOSTS")]
LAN_ADDRESS: str | None = None  # `serve --lan` sets it, and adds this computer's addresses to ALLOWED_HOSTS
EXTRA_FONT_DIR = environment.folder("PASSBY_FONT_DIR")

# Behind an HTTPS proxy. `serve` reads the proxy's headers, so Django sees the client's own scheme and address.
PUBLIC_URL = environment.https_origin("PASSBY_PUBLIC_URL")
TRUSTED_PROXY = environment.proxy("PASSBY_PROXY") or ("127.0.0.1" if PUBLIC_URL else "")
if PUBLIC_URL:
    ALLOWED_HOSTS.append(str(urlsplit(PUBLIC_URL).hostname))
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = True
    SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

EMAIL_HOST, EMAIL_PORT = environment.mail_server("PASSBY_MAIL_SERVER", needs=["PASSBY_MAIL_FROM", "PASSBY_PUBLIC_URL"])
EMAIL_HOST_USER = os.environ.get("PASSBY_MAIL_USER", "")
EMAIL_HOST_PASSWORD = os.environ.get("PASSBY_MAIL_PASSWORD", "")
DEFAULT_FROM_EMAIL = os.environ.get("PASSBY_MAIL_FROM", "")
# A reset link leaves this computer only encrypted.
EMAIL_USE_SSL = EMAIL_PORT == 465
EMAIL_USE_TLS = not EMAIL_USE_SSL and EMAIL_HOST not in ("localhost", "127.0.0.1")
EMAIL_TIMEOUT = 20

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.contrib.humanize",
    "axes",
    "crispy_forms",
    "crispy_bootstrap5",
    "django_htmx",
    "django_tasks",
    "django_tasks_db",
    "config",
    "surveys.accounts",
    "surveys",
    "assessment",
]

MIDDLEWARE = [
    "config.logs.log_requests",
    "config.hosting.one_address",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "config.headers.protective_headers",
    "config.outages.explain_outages",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "config.intake.IntakeMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "config.submissions.unsent.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
    "config.submissions.repeats.RepeatedPostMiddleware",
]
CSRF_FAILURE_VIEW = "config.submissions.unsent.csrf_failure"

ROOT_URLCONF = "config.urls"
WSGI_APPLICATION = "config.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [BASE_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "config.hosting.commands",
            ],
        },
    }
]
CRISPY_ALLOWED_TEMPLATE_PACKS = ["bootstrap5"]
CRISPY_TEMPLATE_PACK = "bootstrap5"
CRISPY_FAIL_SILENTLY = False
DATA_UPLOAD_MAX_NUMBER_FIELDS = 22_100  # the widest typing grid: 2,000 rows of 11 cells
MESSAGE_TAGS = {message_levels.ERROR: "danger"}

SQLITE = {
    "ENGINE": "django.db.backends.sqlite3",
    "NAME": DATA_DIR / "passby.sqlite3",
    "OPTIONS": {
        # Readers never wait (WAL); writers queue at BEGIN instead of failing halfway (IMMEDIATE).
        # A commit outlasts a power cut only with synchronous=FULL, and a build of SQLite may lower that default.
        # Without fullfsync, macOS leaves a commit in the drive's cache, where a power cut loses it.
        # Without secure_delete, a clip would stay in every page that it had ever been written to.
        "init_command": (
            "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA fullfsync=ON; PRAGMA secure_delete=ON"
        ),
        "transaction_mode": "IMMEDIATE",
        "timeout": 60,
    },
}
DATABASES = {"default": _POSTGRESQL or SQLITE}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# Results and charts, which every process on this computer shares: see surveys.common.caching.
CACHE_DIR = DATA_DIR / "cache"
CACHE_BYTES = 256_000_000
# Django's own cache holds pages that show a secret once, so it must stay in memory.
CACHES = {"default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"}}

# The `FileKind` that reads and stores each `Upload.Kind`.
FILE_KINDS = {
    "passbys": "surveys.passbys.file_kind.Passbys",
    "log": "surveys.logs.file_kind.Log",
    "runs": "surveys.dropoff.file_kinds.Runs",
    "loudspeaker": "surveys.dropoff.file_kinds.Loudspeaker",
    "recording": "assessment.recordings.importing.kind.Recordings",
}

# "audio" holds recordings until they have been read. Every web process and worker must see the same one.
STORAGES = {
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
    "audio": {
        "BACKEND": "django.core.files.storage.FileSystemStorage",
        "OPTIONS": {
            "location": environment.folder("PASSBY_AUDIO_DIR") or DATA_DIR / "audio",
            "file_permissions_mode": 0o600,
            "directory_permissions_mode": 0o700,
        },
    },
}

TASKS = {"default": {"BACKEND": "django_tasks_db.DatabaseBackend"}}
RUN_JOBS_INLINE = False  # see surveys.jobs

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {
        "NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator",
        "OPTIONS": {"user_attributes": ["email", "name"]},
    },
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = "sign_in"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "sign_in"
PASSWORD_RESET_TIMEOUT = 24 * 60 * 60

AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_USERNAME_FORM_FIELD = "username"
AXES_USERNAME_CALLABLE = "surveys.accounts.access.throttled_name"
AXES_CLIENT_STR_CALLABLE = "config.logs.client"
AXES_LOCKOUT_TEMPLATE = "surveys/accounts/locked_out.html"
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_DISABLE_ACCESS_LOG = True

LANGUAGE_CODE = "en-us"
TIME_ZONE = "UTC"
USE_TZ = True

# Served straight from their folder, so there is no collectstatic step to forget.
STATIC_URL = "/static/"
# Swagger UI comes with django-ninja, which is found and not imported, since that would slow every command.
_NINJA = Path(getattr(find_spec("ninja"), "origin", "")).parent
STATICFILES_DIRS = [BASE_DIR / "static", _NINJA / "static"]
WHITENOISE_USE_FINDERS = True

_LOG = environment.choice("PASSBY_LOG", "requests", "problems") or ("requests" if PUBLIC_URL else "problems")
_PASSWORDS = [(_POSTGRESQL or {}).get("PASSWORD", ""), EMAIL_HOST_PASSWORD, os.environ.get("PASSBY_SECRET_KEY", "")]
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"discreet": {"()": "config.logs.Formatter", "passwords": _PASSWORDS}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "discreet"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "passby.requests": {"level": "INFO" if _LOG == "requests" else "WARNING"},
        "axes": {"level": "WARNING" if _LOG == "requests" else "ERROR"},
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}
