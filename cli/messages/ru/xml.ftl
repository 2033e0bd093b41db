# Подписи XML.

xml-plain-whole = Элементы и текст документа не менялись после подписания. Комментарии в XML подписью не защищены.
xml-plain-part = Подпись охватывает только часть файла. Эта часть не менялась; об остальном подпись ничего не говорит.
xml-plain-doubt = Подписанное не менялось, но программа может прочитать из этого файла то, что не подписано, см. ниже.
xml-plain-covers = Подпись охватывает только этот фрагмент: { $paths }.

xml-label-covers = охватывает
xml-whole-document = { $path } (весь документ)
xml-doubt = { $doubt }; подписанное содержимое сохранит --out
xml-unsigned = никем не подписано: { $paths }

xml-will-not-be-trusted = `gostrs verify` не подтвердит эту подпись: { $doubt }
xml-hint-id = { $error }; укажите подписываемый элемент в --id
xml-stray-actor = --actor применяется только с --xml wss
xml-stray-id = --id применяется только с --xml smev3, wss и xades

help-sign-xml = Создать FILE.signed.xml с подписью XML: всего документа (enveloped), данных запроса СМЭВ 3 (smev3), тела SOAP (wss) или элемента signed-data-container (xades)
help-sign-id = С --xml: подписать элемент с этим Id
help-sign-actor = С --xml wss: получатель (actor), которому предназначена подпись

library-XmlError-NotXml = это не XML
library-XmlError-Dtd = в файле есть DTD (<!DOCTYPE>); оно может изменить смысл XML и поэтому не допускается
library-XmlError-Syntax = нарушен синтаксис XML: строка { $value }: { $other }
library-XmlError-WrongEncoding = файл записан не в кодировке { $value }, которая в нём объявлена или подразумевается
library-XmlError-NotForSmev = преобразование СМЭВ неприменимо к { $value }: это элемент без пространства имён или атрибут xml:
library-XmlError-Structure = подпись составлена неверно: её часть { $value } отсутствует, повторяется, стоит не на месте или повреждена
library-XmlError-RepeatedId = Id «{ $value }» встречается больше одного раза
library-XmlError-SignedElementGone = подписанного элемента с Id «{ $value }» в файле нет
library-XmlError-NoSuchId = элемента с Id «{ $value }» нет
library-XmlError-NotSoap = это не конверт SOAP с одним элементом Body
library-XmlError-NotSmev = это не запрос СМЭВ 3 с одним подписываемым элементом, таким как SenderProvidedRequestData
library-XmlError-SignedAlready = элемент CallerInformationSystemSignature уже заполнен
library-XmlError-WouldBreakSignature = подпись в этом месте нарушила бы уже имеющуюся
library-XmlError-CoversItself = место для подписи находится внутри подписываемого элемента
library-XmlError-Actor = в значении actor есть символ, недопустимый в XML
library-XmlError-TimeStamp = подписи XML создаются без штампов времени

library-XmlSyntax-Markup = повреждена разметка
library-XmlSyntax-Character = символ, запрещённый в XML
library-XmlSyntax-Name = недопустимое имя
library-XmlSyntax-Entity = неизвестная сущность или одиночный знак &
library-XmlSyntax-Attribute = атрибут повреждён или повторяется
library-XmlSyntax-Prefix = префикс не объявлен или объявлен неверно
library-XmlSyntax-EndTag = закрывающий тег отсутствует или не соответствует открывающему
library-XmlSyntax-Root = корневой элемент должен быть один, без текста вокруг него
library-XmlSyntax-Declaration = объявление XML повреждено или стоит не в самом начале файла

library-XmlLimit-Size = размер XML больше { $value } МиБ
library-XmlLimit-Depth = глубина вложенности элементов больше { $value }
library-XmlLimit-Attributes = число атрибутов элемента больше { $value }
library-XmlLimit-Name = длина имени или пространства имён в байтах больше { $value }
library-XmlLimit-Namespaces = число пространств имён больше { $value }
library-XmlLimit-Signatures = число подписей больше { $value }
library-XmlLimit-References = число ссылок в подписях больше { $value }
library-XmlLimit-Certificates = число сертификатов в подписи больше { $value }
library-XmlLimit-Value = значение в подписи длиннее { $value } КиБ
library-XmlLimit-Work = проверка подписей потребовала бы больше работы, чем { $value }-кратное чтение файла
library-XmlLimit-UnsignedNames = число разных имён элементов вне подписанной части больше { $value }

library-XmlUnsupported-Version = XML версии { $value } не поддерживается
library-XmlUnsupported-Encoding = кодировка { $value } не поддерживается
library-XmlUnsupported-Algorithm = алгоритм { $value } не поддерживается
library-XmlUnsupported-Transform = преобразование { $value } не поддерживается вообще или в этом месте цепочки
library-XmlUnsupported-XPath = выражение XPath { $value } не поддерживается
library-XmlUnsupported-Reference = ссылка на «{ $value }» не поддерживается: допустимы только "" и "#Id"
library-XmlUnsupported-NoUri = элемент Reference без URI не поддерживается
library-XmlUnsupported-Token = маркеры безопасности типа { $value } не поддерживаются
library-XmlUnsupported-Element = { $value } в подписи не поддерживается

library-XmlDoubt-UnknownPlace = подписанный элемент { $value } и его подпись расположены не так, как в известных видах сообщений
library-XmlDoubt-Namesake = рядом с { $value } есть другой элемент с тем же именем
library-XmlDoubt-NoPayload = подпись не охватывает содержимого сообщения
library-XmlDoubt-InsideText = подпись стоит посреди текста элемента { $value }
library-XmlDoubt-UnsignedProperties = свойства XAdES в этой подписи не подписаны
library-XmlDoubt-UnsignedSpace = в значении внутри { $value } есть пробельные символы, которые преобразование СМЭВ оставляет неподписанными
library-XmlDoubt-UnsignedTwin = элемент { $value } не охвачен подписью, но назван так же, как один из подписанных
library-XmlDoubt-UnsignedContent = в { $value } есть содержимое, которого никто не подписывал
library-XmlDoubt-SplitText = из-за комментария, инструкции или CDATA в { $value } некоторые программы прочтут другое значение
library-XmlDoubt-AroundMessage = подпись относится к сообщению внутри XML, а сам XML никто не подписывал
library-XmlDoubt-OtherViewer = по имени или содержимому этот XML можно принять за файл другого вида, и тогда программа просмотра покажет то, чего никто не подписывал
