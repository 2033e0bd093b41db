### The help. A key is `help-SUBCOMMAND`, `help-SUBCOMMAND-FIELD`, or `help-option-FIELD` for an
### argument that means the same everywhere.

help-gostrs = Подписи, конверты и ключи по ГОСТ, а также провайдер gostrs для OpenSSL
help-option-module = Модуль, если нужен не тот, что поставляется с этой утилитой
help-option-lang = Язык команд для документов; по умолчанию в терминале — язык локали, в канале — английский
help-option-passin = Пароль или PIN для входных данных: pass:ТЕКСТ, env:ПЕРЕМЕННАЯ, file:ПУТЬ или stdin
help-option-pair = Ключевая пара контейнера: 1, 2, signature или exchange
help-option-container = Один из контейнеров в zip-архиве, на носителе или в выгрузке реестра
help-option-force = Заменять существующие файлы
help-option-pem = Записать в PEM, а не в DER
help-option-json = Вывести отчёт в формате JSON

help-sign = Подписывает каждый FILE и создаёт FILE.sig
help-sign-inputs = Документ или - для стандартного ввода
help-sign-key = Закрытый ключ в любом виде, который читает convert
help-sign-cert = Его сертификат и цепочка, если они хранятся отдельно
help-sign-attached = Поместить документ внутрь подписи
help-sign-add = Добавить свою подпись к той, что лежит рядом с FILE или в нём самом
help-sign-tsa = Получить штамп времени у этой службы (CAdES-T)
help-sign-out = Записать подпись в этот файл; - означает стандартный вывод

help-verify = Проверяет подписи и сообщает, кто их поставил
help-verify-inputs = Zip-архив, папка, документ с подписью рядом, подпись, подписанный PDF или XML
help-verify-signature = Подпись документа, если она лежит не рядом с ним
help-verify-trust = Доверять только этим сертификатам
help-verify-cert = Сертификаты, которых нет в подписи; доверенными они не становятся
help-verify-crl = Список отозванных сертификатов
help-verify-online = Узнать у издателей, не отозваны ли сертификаты
help-verify-revocation = С require для каждого сертификата ниже корневого нужно подтверждение, что он не отозван
help-verify-at = Когда подписан документ, если этого не доказывает штамп: 29.12.2023, 2024-05-17T12:00:00+03:00 или claimed (со слов подписанта)
help-verify-out = Записать подписанное содержимое в этот файл
help-verify-report = Сохранить также протокол проверки: страницу HTML для печати или архива
help-verify-after =
    Код возврата: 0 — все подписи верны и подтверждены; 1 — что-то не так;
    2 — ошибка в команде или данные не читаются; 3 — всё верно, но доверие не установлено.

help-encrypt = Шифрует FILE для владельцев сертификатов и создаёт FILE.enc
help-encrypt-input = Документ или - для стандартного ввода
help-encrypt-to = Сертификаты получателей в любом виде, который читает convert, или папка с ними
help-encrypt-cipher = По умолчанию первый из списка, а если ключ получателя старше стандарта 2012 года — gost89
help-encrypt-agreement = Согласовать ключ, а не передавать его
help-encrypt-mac_only = Не шифровать содержимое, а только защитить имитовставкой
help-encrypt-out = Записать конверт в этот файл; - означает стандартный вывод

help-decrypt = Открывает конверт, проверяет имитовставку и создаёт FILE без окончания .enc
help-decrypt-input = Конверт или - для стандартного ввода
help-decrypt-key = Закрытый ключ в любом виде, который читает convert. Для EncryptedData — файл из 64 шестнадцатеричных цифр
help-decrypt-cert = Его сертификат, если он хранится отдельно
help-decrypt-originator = Сертификат отправителя, если конверт только ссылается на него
help-decrypt-unchecked_mac = Открыть сообщение, которое лишилось имитовставки и потому могло быть изменено
help-decrypt-out = Записать содержимое в этот файл; - означает стандартный вывод

help-show = Сообщает, что такое FILE и что в нём лежит, не раскрывая секретов
help-show-inputs = Ключ, сертификат, запрос, список отзыва, контейнер, PFX, подпись, конверт, штамп или PDF

help-doctor = Проверяет, работает ли ГОСТ в OpenSSL, а если нет — называет причину и способ исправить
help-setup = Подключает провайдер в openssl.cnf и сохраняет резервную копию
help-convert = Преобразует контейнер КриптоПро, PFX или файл, которого не читает OpenSSL, в PEM или обычный PFX
help-token = Работает с ключами ГОСТ на токене PKCS#11

## The parser's own words

help-word-usage = Использование:
help-word-commands = Команды:
help-word-arguments = Аргументы:
help-word-options = Параметры:
help-word-values = значения:
help-word-default = по умолчанию:
help-word-subcommand = Показать эту справку или справку по команде
help-word-help = Показать справку
help-word-version = Показать версию
help-error = ошибка: { $cause }
help-error-unknown = неизвестный аргумент или команда «{ $argument }»
help-error-missing = не хватает обязательных аргументов: { $argument }
help-error-no-value = для { $argument } нужно значение
help-error-value = значение «{ $value }» не подходит для { $argument }
help-error-repeated = { $argument } можно указать только один раз
help-error-conflict = { $argument } нельзя указать вместе с { $other }
help-error-no-command = не указана команда
help-error-more = Подробности покажет --help.
