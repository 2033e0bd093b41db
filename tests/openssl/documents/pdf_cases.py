"""Makes signed PDFs with pyHanko, changes them in seeded ways, and has pyHanko judge them.

Usage: pdf_cases.py seeded COUNT   writes root.cer and the files, and prints each with its status
       pdf_cases.py scan MEGABYTES writes root.cer and scan.pdf, which is signed twice
       pdf_cases.py judge FILE...  prints each file with its status

The status is what docs/pdf.md gives for the facts that pyHanko finds.
"""

import datetime
import io
import logging
import random
import sys
from pathlib import Path

from asn1crypto import keys, x509
from cryptography import x509 as builder
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from pyhanko.pdf_utils import generic as pdf
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.pdf_utils.writer import PageObject, PdfFileWriter
from pyhanko.sign import fields, signers, timestamps, validation
from pyhanko.sign.diff_analysis import ModificationLevel
from pyhanko_certvalidator import ValidationContext
from pyhanko_certvalidator.registry import SimpleCertificateStore

DER = serialization.Encoding.DER


def certify(name, key, issuer_key, *extensions):
    """Returns a certificate under the name "Root", and the key, both as pyHanko takes them."""
    now = datetime.datetime.now(datetime.UTC)
    day = datetime.timedelta(days=1)
    made = builder.CertificateBuilder(
        issuer_name=builder.Name.from_rfc4514_string("CN=Root"),
        subject_name=builder.Name.from_rfc4514_string(f"CN={name}"),
        public_key=key.public_key(),
        serial_number=builder.random_serial_number(),
        not_valid_before=now - day,
        not_valid_after=now + day,
    )
    is_root = key is issuer_key
    usage = builder.KeyUsage(True, True, False, False, False, is_root, is_root, False, False)
    for extension in (builder.BasicConstraints(is_root, None), usage, *extensions):
        made = made.add_extension(extension, critical=True)
    certificate = made.sign(issuer_key, hashes.SHA256()).public_bytes(DER)
    private = key.private_bytes(
        DER, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    return x509.Certificate.load(certificate), keys.PrivateKeyInfo.load(private)


class Office:
    """A root, a signer and a time-stamping authority."""

    def __init__(self):
        root_key = ec.generate_private_key(ec.SECP256R1())
        self.root, _ = certify("Root", root_key, root_key)
        Path("root.cer").write_bytes(self.root.dump())
        store = SimpleCertificateStore.from_certs([self.root])
        signer = certify("Signer", ec.generate_private_key(ec.SECP256R1()), root_key)
        self.signer = signers.SimpleSigner(*signer, store)
        stamping = builder.ExtendedKeyUsage([builder.ExtendedKeyUsageOID.TIME_STAMPING])
        authority = certify("Authority", rsa.generate_private_key(65537, 2048), root_key, stamping)
        self.authority = timestamps.DummyTimeStamper(*authority, store)

    def sign(self, writer, field, box=None, **options):
        place = box and fields.SigFieldSpec(field, box=box)
        metadata = signers.PdfSignatureMetadata(field_name=field, **options)
        return signers.sign_pdf(
            writer, metadata, self.signer, new_field_spec=place, bytes_reserved=4096
        )


def dictionary(**entries):
    return pdf.DictionaryObject(
        {pdf.NameObject(f"/{key}"): value for key, value in entries.items()}
    )


def name(text):
    return pdf.NameObject(f"/{text}")


def numbers(*values):
    return pdf.ArrayObject(map(pdf.NumberObject, values))


def content(amount):
    return pdf.StreamObject(stream_data=f"BT /F1 18 Tf 50 700 Td (Pay {amount}) Tj ET".encode())


def saved(writer):
    out = io.BytesIO()
    writer.write(out)
    return out


def contract(rng, lock):
    """Pages, the text fields `sum` and `note`, and the signature fields `first` and `second`."""
    is_compressed = rng.random() < 0.5
    writer = PdfFileWriter(stream_xrefs=is_compressed)
    container = writer.prepare_object_stream() if is_compressed else None
    font = dictionary(Type=name("Font"), Subtype=name("Type1"), BaseFont=name("Helvetica"))
    resources = dictionary(Font=dictionary(F1=writer.add_object(font, container)))
    for _ in range(rng.randint(2, 6)):
        page = writer.insert_page(
            PageObject(writer.add_object(content(100)), (0, 0, 595, 842), resources)
        )
    texts = pdf.ArrayObject()
    for field, bottom in (("sum", 500), ("note", 600)):
        widget = dictionary(
            FT=name("Tx"),
            T=pdf.TextStringObject(field),
            Type=name("Annot"),
            Subtype=name("Widget"),
            Rect=numbers(50, bottom, 250, bottom + 20),
        )
        reference = writer.add_object(widget, container)
        texts.append(reference)
        writer.register_annotation(page, reference)
    writer.root["/AcroForm"] = writer.add_object(dictionary(Fields=texts))
    locked = fields.FieldMDPSpec(fields.FieldMDPAction.INCLUDE, ["sum"]) if lock else None
    fields.append_signature_field(writer, fields.SigFieldSpec("first", field_mdp_spec=locked))
    fields.append_signature_field(writer, fields.SigFieldSpec("second", box=(300, 50, 500, 100)))
    return saved(writer)


def edit(writer, rng, kind):
    """Makes one change that is no signature."""
    reference, resources = writer.find_page_for_modification(rng.randrange(2))
    page = reference.get_object()
    amount = rng.randrange(101, 10**9)
    if kind == "info":
        writer.set_info(dictionary(Title=pdf.TextStringObject(str(amount))))
    elif kind == "orphan":
        writer.add_object(content(amount))
    elif kind == "rewrite":
        writer.mark_update(reference)
    elif kind in ("sum", "note"):
        field = writer.root["/AcroForm"]["/Fields"][kind == "note"]
        field["/V"] = pdf.TextStringObject(str(amount))
        writer.update_container(field)
    elif kind == "content":
        target = page.raw_get("/Contents")
        writer.objects[target.generation, target.idnum] = content(amount)
    elif kind == "swap":
        page["/Contents"] = writer.add_object(content(amount))
        writer.mark_update(reference)
    elif kind == "font":
        font = resources["/Font"]["/F1"]
        font["/BaseFont"] = name(f"Font{amount}")
        writer.update_container(font)
    elif kind == "crop":
        page["/CropBox"] = numbers(0, 0, 595, amount % 600)
        writer.mark_update(reference)
    elif kind == "page":
        writer.insert_page(PageObject(writer.add_object(content(amount)), (0, 0, 595, 842)))
    elif kind == "annotation":
        note = dictionary(
            Type=name("Annot"), Subtype=name("Square"), Rect=numbers(0, 690, 200, 720)
        )
        writer.register_annotation(reference, writer.add_object(note))
    elif kind == "script":
        writer.root["/OpenAction"] = dictionary(
            S=name("JavaScript"), JS=pdf.TextStringObject(str(amount))
        )
        writer.update_root()


HARMLESS = ["info", "orphan", "rewrite", "store", "stamp"]
SIGNING = ["second", "invisible", "visible"]
FILLING = ["sum", "note"]
HARMFUL = ["content", "swap", "font", "crop", "page", "annotation", "script"]


def make(office, seed):
    """Returns the steps that a seed stands for, and the file."""
    rng = random.Random(seed)
    level = rng.choice([None, None, None, 1, 2, 2, 3])
    is_harmful = seed % 2 == 1
    # pyHanko reports only the first fault that it meets, which would hide a broken lock.
    lock = rng.random() < 0.4 and not is_harmful
    steps = rng.sample(HARMLESS + FILLING, rng.randint(0, 2))
    # pyHanko is stricter than level 3, which allows annotations and so new visible signatures.
    if is_harmful:
        steps.append(rng.choice([kind for kind in HARMFUL if (level, kind) != (3, "annotation")]))
    rng.shuffle(steps)
    # pyHanko will not sign what level 1 certifies.
    if level != 1 and rng.random() < 0.6:
        steps.insert(
            rng.choice([len(steps), len(steps), 0]), rng.choice(SIGNING[: 2 if level == 3 else 3])
        )
    options = {"certify": True, "docmdp_permissions": fields.MDPPerm(level)} if level else {}
    file = office.sign(IncrementalPdfFileWriter(contract(rng, lock)), "first", **options)
    for step in steps:
        writer = IncrementalPdfFileWriter(file)
        if step in SIGNING:
            file = office.sign(writer, step, (300, 150, 500, 200) if step == "visible" else None)
        elif step == "stamp":
            file = signers.PdfTimeStamper(office.authority).timestamp_pdf(
                writer, "sha256", bytes_reserved=8192
            )
        else:
            if step == "store":
                validation.DocumentSecurityStore.supply_dss_in_writer(
                    writer, None, certs=[office.root]
                )
            edit(writer, rng, step)
            file = saved(writer)
    return [f"level{level or 0}", *["lock"][:lock], *steps], file.getvalue()


def judge(path, context):
    with open(path, "rb") as file:
        signatures = PdfFileReader(file).embedded_regular_signatures
        statuses = {status_of(one, one is signatures[-1], context) for one in signatures}
    return 1 if 1 in statuses else max(statuses)


def status_of(signature, is_last, context):
    facts = validation.validate_pdf_signature(signature, context)
    assert facts.intact and facts.valid and facts.trusted
    is_certified = signature.docmdp_level is not None
    if facts.modification_level == ModificationLevel.OTHER:
        is_locked = "locked" in str(facts.diff_result)
        return 1 if is_last or is_certified or is_locked else 3
    is_unsigned_filling = is_last and facts.modification_level == ModificationLevel.FORM_FILLING
    return int(not facts.docmdp_ok or (is_unsigned_filling and not is_certified))


def scan(office, megabytes):
    """A page for each megabyte, with an image that does not compress."""
    writer = PdfFileWriter()
    pixels = random.Random(0).randbytes(10**6)
    for _ in range(megabytes):
        side = pdf.NumberObject(1000)
        entries = dictionary(
            Subtype=name("Image"),
            Width=side,
            Height=side,
            ColorSpace=name("DeviceGray"),
            BitsPerComponent=pdf.NumberObject(8),
        )
        image = writer.add_object(pdf.StreamObject(entries, stream_data=pixels))
        drawing = writer.add_object(pdf.StreamObject(stream_data=b"595 0 0 842 0 0 cm /Scan Do"))
        writer.insert_page(
            PageObject(drawing, (0, 0, 595, 842), dictionary(XObject=dictionary(Scan=image)))
        )
    file = saved(writer)
    for field in ("first", "second"):
        file = office.sign(IncrementalPdfFileWriter(file), field)
    Path("scan.pdf").write_bytes(file.getbuffer())


def main(command, *arguments):
    logging.disable(logging.CRITICAL)
    paths = []
    if command == "scan":
        scan(Office(), int(arguments[0]))
    elif command == "seeded":
        office = Office()
        for seed in range(int(arguments[0])):
            steps, file = make(office, seed)
            paths.append("-".join([str(seed), *steps]) + ".pdf")
            Path(paths[-1]).write_bytes(file)
    else:
        paths = arguments
    context = ValidationContext([x509.Certificate.load(Path("root.cer").read_bytes())])
    for path in paths:
        print(path, judge(path, context))


if __name__ == "__main__":
    main(*sys.argv[1:])
