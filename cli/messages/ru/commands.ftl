### What the commands say of their arguments, files and keys.

warning = предупреждение: { $text }
note = примечание: { $text }
standard-output = стандартный вывод
standard-error = стандартный поток ошибок
tsa-address = --tsa: нужен адрес, начинающийся с http:// или https://
out-is-for-one = --out можно указать только для одного файла
is-a-folder = это папка
is-an-input = этот файл служит и входным
exists = файл уже есть; заменить его позволит --force
inside-container = это внутри контейнера, а в него ничего не записывается
not-regular = это имя занято, и не обычным файлом
replaced-meanwhile = за это время файл заменила другая программа, поэтому ничего не записано
temporary-copy = временная копия: { $cause }
the-token = токен
nothing-to-add-to = это не подпись, и рядом нет подписи, к которой можно добавить свою
will-not-be-trusted = { $lapse }, поэтому подписи не будут доверять
signed-already = подпись «{ $name }» здесь уже есть
earlier-signer-unchecked = одна из прежних подписей не проверена: { $cause }
encrypt-needs-file = кроме сертификатов в --to нужно указать файл
cipher-without-mac = { $cipher } не защищает от изменений: кто изменит конверт, тот незаметно изменит и содержимое
only-issuers = здесь только сертификаты издателей
not-for-encryption = назначение ключа в сертификате «{ $name }» не допускает шифрования; программа получателя может отвергнуть сообщение
discard-content = { $cause }; не пользуйтесь тем, что уже выведено
name-the-output = имя не оканчивается на .enc, .p7m или .p7e; укажите выходной файл в --out
unprotected = сообщение не защищено от изменений: с шифром { $cipher } их нельзя обнаружить
unprotected-secret-key = сообщение не защищено от изменений: с шифром { $cipher } нельзя обнаружить ни их, ни неверный ключ
no-mac = в сообщении нет имитовставки, поэтому изменения в нём нельзя обнаружить
one-standard-input = со стандартного ввода можно прочитать только что-то одно
no-certificate-or-container = здесь нет ни сертификатов, ни контейнеров КриптоПро
second-pair = в { $name } есть вторая ключевая пара; её выберет --pair 2
none-beside = ни один сертификат рядом с { $name } не соответствует ключу
uncertified = ни один сертификат не соответствует закрытому ключу
other-bag = пропущена часть PFX, в которой не ключ, не сертификат и не список отзыва
passed-over = { $name } пропущен: { $cause }
left-out = пропущен { $cause }
no-password = пароль не введён; укажите его в --{ $option }
ask-password = Пароль:
ask-password-of = Пароль или PIN для { $name }:
ask-pin = PIN токена «{ $name }»:
ask-pin-again = PIN токена «{ $name }» (уже вводили неверный):
ask-pin-last = PIN токена «{ $name }» (ПОСЛЕДНЯЯ ПОПЫТКА: неверный его заблокирует):
variable-not-set = переменная { $name } не задана
password-forms = нужно pass:ТЕКСТ, env:ПЕРЕМЕННАЯ, file:ПУТЬ или stdin
password-too-long = пароль слишком длинный: допустимо { $most } { $most ->
    [one] байт
    [few] байта
   *[many] байт
}
password-with-nul = в пароле есть нулевой байт
