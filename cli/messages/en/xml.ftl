# XML signatures.

xml-plain-whole = The document's elements and text have not changed since it was signed. Comments in XML are never signed.
xml-plain-part = A signature here covers only a part of the file. That part has not changed; the signature says nothing of the rest.
xml-plain-doubt = What was signed has not changed, but a program that reads the file may take something that was not signed; see below.
xml-plain-covers = One signature covers only this part: { $paths }.

xml-label-covers = covers
xml-whole-document = { $path } (the whole document)
xml-doubt = { $doubt }; --out writes the content that is signed
xml-unsigned = nobody signed { $paths }

xml-will-not-be-trusted = `gostrs verify` will not trust it: { $doubt }
xml-hint-id = { $error }; --id names the element to sign
xml-stray-actor = --actor is for --xml wss
xml-stray-id = --id is for --xml smev3, wss and xades
