### What to do about an error of the library, whose English words are in its own code.

hint-container = { $error }; choose with --container NAME or NUMBER from { $choices }
hint-pair = --pair is for containers, and no input is one
hint-choice = --container chooses within a zip, a drive or a registry export, and no input is one
hint-verify = { $error }; `gostrs verify --out` takes its content out
hint-originator = { $error }; give that with --originator
hint-unchecked-mac = { $error }; --unchecked-mac opens it all the same
hint-certificate = { $error }; give one with --cert
hint-own-certificate = { $error }; give its own with --cert
hint-new-file = { $error }; name a new file with --out
