### What to do about an error of the library, whose English words are in its own code.

hint-container = { $error }; укажите в --container имя или номер: { $choices }
hint-pair = --pair относится к контейнерам, а среди входных данных их нет
hint-choice = --container выбирает внутри zip-архива, носителя или выгрузки реестра, а среди входных данных их нет
hint-verify = { $error }; содержимое извлечёт `gostrs verify --out`
hint-originator = { $error }; укажите его в --originator
hint-unchecked-mac = { $error }; всё же открыть его позволит --unchecked-mac
hint-certificate = { $error }; укажите его в --cert
hint-own-certificate = { $error }; укажите нужный в --cert
hint-new-file = { $error }; укажите новый файл в --out

## Error

library-Error-Changed = файл изменился во время чтения
library-Error-Spent = этот поток уже прочитан
library-Error-Empty = файл пуст
library-Error-NotAMessage = это не сообщение CMS в формате DER, BER, PEM, Base64 или S/MIME
library-Error-NotGost = ключ «{ $value }» не является ключом ГОСТ
library-Error-PublicKey = ключ «{ $value }»: { $other }
library-Error-InheritedParameters = ключ «{ $value }» наследует параметры издателя; укажите также сертификат «{ $other }»
library-Error-StampRefused = служба штампов времени отказала{ $value }
library-Error-NoStamp = штамп времени не получен: { $value }: { $other }
library-Error-EarlierSigner = одна из прежних подписей: { $value }
library-Error-DigestLength = длина хеша в байтах равна { $value }, а должна быть { $other }
library-Error-DigestNotAtHand = нет хеша содержимого по алгоритму { $value }
library-Error-ResponderRefused = служба OCSP отказала с кодом { $value }
library-Error-AnswerToAnotherRequest = получен ответ на другой запрос
library-Error-AnswerAboutAnother = ответ относится к другому сертификату или издателю
library-Error-NotACrl = в ответе не список отзыва

## Malformed

library-Malformed-CutShort = данные повреждены или обрезаны
library-Malformed-TrailingBytes = после сообщения идут посторонние байты
library-Malformed-SeveralMessages = здесь больше одного сообщения
library-Malformed-Header = нарушен формат: невозможный тег или длина
library-Malformed-Overrun = нарушен формат: значение длиннее того, во что оно вложено
library-Malformed-EndMark = нарушен формат: лишний признак конца
library-Malformed-Tag = нарушен формат: тег { $value } вместо { $other }
library-Malformed-MissingField = нарушен формат: не хватает поля
library-Malformed-ExtraField = нарушен формат: лишнее поле
library-Malformed-ObjectIdentifier = нарушен формат идентификатора объекта
library-Malformed-Time = нарушен формат времени
library-Malformed-Number = нарушен формат числа или битовой строки
library-Malformed-RepeatedAttribute = нарушен формат: у атрибута несколько значений вместо одного
library-Malformed-Certificate = нарушен формат сертификата
library-Malformed-TimeStamp = это не штамп времени
library-Malformed-MailParts = в письме S/MIME должно быть ровно две части
library-Malformed-MailHeaders = заголовки письма S/MIME можно прочитать по-разному
library-Malformed-MailSignature = вторая часть письма не является откреплённой подписью

## Limit

library-Limit-Nesting = глубина вложенности больше { $value }
library-Limit-Items = элементов в списке больше { $value }
library-Limit-Attributes = атрибутов больше { $value }
library-Limit-Fields = помимо содержимого здесь больше { $value } МиБ
library-Limit-Signatures = подписей и штампов больше { $value }
library-Limit-SignatureNesting = глубина вложенности заверяющих подписей и штампов больше { $value }
library-Limit-Certificates = сертификатов больше { $value }
library-Limit-RevocationData = списков отзыва и ответов OCSP больше { $value }
library-Limit-Steps = для проверки сертификатов нужно больше шагов, чем { $value }
library-Limit-Stream = данные нужно прочитать дважды, а это поток длиннее { $value } МиБ

## Unsupported

library-Unsupported-Algorithm = алгоритм { $value } не поддерживается
library-Unsupported-DigestParameters = такие параметры хеширования не поддерживаются
library-Unsupported-KeyWithDigest = подпись ключом этого типа с хешем { $value } не поддерживается
library-Unsupported-MessageType = тип сообщения { $value } неизвестен
library-Unsupported-ResponseType = ответы OCSP типа { $value } не поддерживаются
library-Unsupported-PdfSignature = подписи PDF вида { $value } не поддерживаются

## Mismatch

library-Mismatch-Content = содержимое не соответствует подписи: его изменили, или это другой документ
library-Mismatch-AttachedContent = документ отличается от того, что хранится внутри подписи
library-Mismatch-ContentType = тип содержимого не совпадает
library-Mismatch-UnsignedContentType = тип содержимого не подписан
library-Mismatch-RepeatedAttribute = хеш или тип содержимого указан больше одного раза
library-Mismatch-AttributesAsContent = за содержимое выданы подписанные атрибуты другой подписи
library-Mismatch-UnannouncedDigest = алгоритм хеширования подписи не объявлен в сообщении
library-Mismatch-ProtectedAlgorithms = указаны не те алгоритмы, которые подписаны
library-Mismatch-Signature = значение подписи неверно
library-Mismatch-SigningCertificate = подпись сделана с другим сертификатом
library-Mismatch-CertificateReference = ссылка не соответствует ни одному сертификату в подписи
library-Mismatch-CrlReference = ссылка не соответствует ни одному списку отзыва в подписи
library-Mismatch-OcspReference = ссылка не соответствует ни одному ответу OCSP в подписи
library-Mismatch-Imprint = он не соответствует тому, к чему приложен
library-Mismatch-StampSigners = в нём должна быть ровно одна подпись

## EnvelopeError

library-EnvelopeError-NoRecipient = нет ни одного получателя
library-EnvelopeError-TooManyRecipients = получателей может быть не больше { $value }
library-EnvelopeError-NotAnEnvelope = это { $value }, а не конверт
library-EnvelopeError-Detached = в сообщении нет содержимого
library-EnvelopeError-Cipher = шифр { $value } не относится к ГОСТ
library-EnvelopeError-MacAlgorithm = алгоритм имитовставки { $value } не поддерживается
library-EnvelopeError-OnlyOtherRecipients = нет получателей с сертификатом, а пароли и общие ключи не поддерживаются
library-EnvelopeError-NeedsOriginator = нужен сертификат отправителя ({ $value })
library-EnvelopeError-NeedsSecretKey = это EncryptedData; ключом служит файл из 64 шестнадцатеричных цифр или 32 байт
library-EnvelopeError-NeedsPrivateKey = сообщение адресовано владельцу закрытого ключа
library-EnvelopeError-MalformedRecipient = нарушен формат сведений о получателе: { $value }
library-EnvelopeError-AuthEnveloped = сообщение помечено как AuthEnvelopedData, а шифров ГОСТ для этого типа нет; возможно, его изменили
library-EnvelopeError-Unwrap = часть, адресованная этому ключу, не открывается: { $value }
library-EnvelopeError-WrongKey = этот ключ не подходит ни к одному из получателей: { $value }
library-EnvelopeError-Mac = имитовставка не совпадает: сообщение изменили, или ключ не тот
library-EnvelopeError-MissingMac = указан шифр { $value }, но имитовставки нет; возможно, сообщение изменили
library-EnvelopeError-StrayMac = есть имитовставка, хотя шифр { $value } её не создаёт: сообщение изменили
library-EnvelopeError-Attributes = защищённые атрибуты были добавлены или удалены

## SavedError

library-SavedError-Unknown = это не DER, PEM или Base64, либо файл неполон
library-SavedError-Unended = у блока PEM № { $value } нет строки END
library-SavedError-Unbegun = у блока PEM № { $value } нет строки BEGIN
library-SavedError-Damaged = блок PEM № { $value } повреждён или обрезан
library-SavedError-Encrypted = у блока PEM № { $value } есть заголовок Proc-Type; такие ключи читает `openssl pkey`

## KeyError

library-KeyError-TooLong = размер в байтах больше { $value }
library-KeyError-UnknownValue = здесь есть нечто кроме ключей, сертификатов, PFX, запросов, списков отзыва и сообщений
library-KeyError-Unrecognised = это не ключ, не сертификат, не запрос, не список отзыва и не сообщение
library-KeyError-UnknownKeyType = тип ключа неизвестен
library-KeyError-NotGost = это не ключ ГОСТ
library-KeyError-Signing = ключ не подписывает: { $value }
library-KeyError-WrongSignature = ключ создал неверную подпись
library-KeyError-NoKey = здесь нет закрытого ключа
library-KeyError-SeveralKeys = закрытых ключей здесь { $value }, а нужен один
library-KeyError-NoCertificate = здесь нет сертификатов
library-KeyError-NoCrl = здесь нет списков отзыва
library-KeyError-NulInPassword = в пароле есть нулевой байт
library-KeyError-WrongPassword = неверный пароль, или ключ повреждён ({ $value })
library-KeyError-PfxMac = неверный пароль, или файл повреждён: имитовставка не совпадает
library-KeyError-EmptyPfx = в PFX ничего нет ({ $value })
library-KeyError-EmptyPfxPart = одна из частей PFX пуста
library-KeyError-LockedPfxPart = одна из частей PFX не открывается ({ $value })
library-KeyError-MalformedKey = нарушен формат ключа: { $value }
library-KeyError-MalformedAlgorithm = нарушен формат описания алгоритма: { $value }
library-KeyError-NoContainer = ни здесь, ни во вложенных папках нет контейнера КриптоПро: не найден header.key
library-KeyError-EmptyHolder = здесь нет ни контейнера, ни файлов, похожих по имени на ключ или сертификат
library-KeyError-ContainerCertificate = нарушен формат сертификата в контейнере
library-KeyError-MissingFile = нет файла { $value }
library-KeyError-RepeatedFile = встречается больше одного раза
library-KeyError-IrregularFile = это не обычный файл, или его размер в байтах больше { $value }
library-KeyError-NoSuchContainer = здесь нет контейнера «{ $value }»
library-KeyError-SeveralContainers = контейнеров здесь несколько ({ $value })
library-KeyError-PairWithoutContainer = выбрана ключевая пара, а контейнера среди входных данных нет
library-KeyError-ChoiceWithoutHolder = выбран контейнер, а архива, носителя или выгрузки реестра среди входных данных нет
library-KeyError-TooManyEntries = файлов и папок здесь больше { $value }; укажите вложенную папку
library-KeyError-TooMuch = общий размер ключей и сертификатов в байтах больше { $value }
library-KeyError-DamagedZip = zip-архив повреждён: { $value }
library-KeyError-EncryptedZip = zip-архив защищён паролем; сначала распакуйте его
library-KeyError-RegistryCutShort = выгрузка реестра обрезана
library-KeyError-RegistryValue = значение не двоичное
library-KeyError-RegistryDigits = нужны пары шестнадцатеричных цифр
library-KeyError-EmptyRegistry = в выгрузке реестра нет контейнеров КриптоПро; они хранятся в Crypto Pro\Settings\Users\SID\Keys

## NetworkError

library-NetworkError-Status = сервер ответил кодом HTTP { $value }
library-NetworkError-TooLong = ответ длиннее { $value } МиБ
library-NetworkError-TimedOut = нет ответа за { $value } с

## SigningError

library-SigningError-NoCertificate = при ключе нет сертификата
library-SigningError-ForeignCertificates = ключ не соответствует ни одному из сертификатов
library-SigningError-KeyUsage = назначение ключа в сертификате «{ $value }» не допускает подписи
library-SigningError-AuthorityAddress = адрес службы штампов времени должен начинаться с http:// или https://
library-SigningError-StampWithoutCertificate = штамп пришёл без сертификата службы
library-SigningError-StampByOther = сертификат службы выдан не исключительно для штампов времени
library-SigningError-StampFromTheFuture = штамп датирован будущим: неверно идут часы службы или этого компьютера
library-SigningError-StampUnsound = штамп ничего не докажет: в нём не указан сертификат, использован SHA-1 или есть неизвестное критическое расширение
library-SigningError-NotASignature = добавить свою подпись можно только к подписи CMS в формате DER, PEM или Base64
library-SigningError-NoDocument = подпись откреплённая, а документа рядом нет
library-SigningError-TextAround = вокруг подписи есть другой текст, и он бы пропал

## PdfError

library-PdfError-NotPdf = это не PDF
library-PdfError-Limit = { $value }

## PdfLimit

library-PdfLimit-Signatures = подписей больше { $value }
library-PdfLimit-Revisions = редакций больше { $value }
library-PdfLimit-Objects = объектов больше { $value }
library-PdfLimit-References = ссылок между объектами больше { $value }
library-PdfLimit-Fields = полей формы больше { $value }
library-PdfLimit-FieldName = длина имени поля в байтах больше { $value }
library-PdfLimit-Nesting = глубина вложенности больше { $value }
library-PdfLimit-Values = значений в одном объекте больше { $value }
library-PdfLimit-Text = подпись или другой объект занимает больше { $other } МиБ
library-PdfLimit-Stream = распакованный поток занимает больше { $other } МиБ
library-PdfLimit-ValidationData = данные для проверки подписей занимают больше { $other } МиБ
library-PdfLimit-Work = структура файла слишком сложна для его размера

## Doubt

library-Doubt-Encrypted = файл зашифрован
library-Doubt-Limit = { $value }
library-Doubt-Syntax = нарушен синтаксис на байте { $value }
library-Doubt-Object = объект { $value } повреждён
library-Doubt-Stream = поток не распаковывается
library-Doubt-CrossReference = таблица ссылок повреждена или неоднозначна
library-Doubt-Structure = повреждён каталог, дерево страниц или форма

## Fault

library-Fault-Damaged = на месте подписи стоит повреждённая подпись или байты, которых никто не подписывал
library-Fault-Misfit = диапазон байтов подписи не соответствует файлу: байты добавляли или удаляли
library-Fault-Incomplete = диапазон байтов подписи не охватывает её редакцию документа
library-Fault-ReferredInto = документ ссылается внутрь места для подписи, а оно не подписано

## Change

library-Change-ValidationData = добавлены данные для проверки подписей
library-Change-Metadata = изменены метаданные
library-Change-DocumentTimeStamp = добавлен штамп времени документа
library-Change-Signature = добавлена подпись
library-Change-Mark = на странице { $other } появилось изображение подписи { $value }
library-Change-FormValue = заполнено поле { $value }
library-Change-PageCovered = изображение подписи закрыло часть страницы { $value }
library-Change-Page = изменена страница { $value }
library-Change-PageTree = страницы добавлены, удалены, переставлены или изменены
library-Change-Annotation = изменены пометки на странице { $value }
library-Change-Field = добавлено, удалено или изменено поле { $value }
library-Change-Form = изменена запись формы { $value }
library-Change-Catalog = изменена запись каталога { $value }
library-Change-Encryption = файл зашифрован
library-Change-Relinked = объект { $value } подменён другим, спрятанным в файле
library-Change-HiddenObjects = дописаны объекты, не внесённые в таблицу ссылок
library-Change-StrayBytes = появились байты вне редакций файла ({ $value })
library-Change-TrailingBytes = за последней подписью дописаны посторонние байты ({ $value })
library-Change-Unknown = внесены изменения, которые не удалось разобрать ({ $value })

## Kind

library-Kind-Signed = подпись (SignedData)
library-Kind-Enveloped = конверт (EnvelopedData)
library-Kind-Digested = содержимое с хешем (DigestedData)
library-Kind-Encrypted = содержимое, зашифрованное секретным ключом (EncryptedData)
library-Kind-Authenticated = содержимое с имитовставкой (AuthenticatedData)
library-Kind-AuthEnveloped = конверт (AuthEnvelopedData)

## Identifier

library-Identifier-Key = идентификатор ключа { $value }
library-Identifier-Issued = номер { $value }, издатель «{ $other }»

## System

library-System-NotFound = нет такого файла или папки
library-System-PermissionDenied = нет доступа
library-System-IsADirectory = это папка
library-System-NotADirectory = часть пути не является папкой
library-System-StorageFull = на диске нет места
library-System-ReadOnlyFilesystem = диск доступен только для чтения
library-System-BrokenPipe = канал закрыт
