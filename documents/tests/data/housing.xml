<?xml version="1.0" encoding="UTF-8"?>
<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/" xmlns:base="http://dom.gosuslugi.ru/schema/integration/base/" xmlns:п="http://пример.рф/дома/1.0">
  <soap:Header>
    <base:RequestHeader>
      <base:Date>2026-03-01T12:00:00Z</base:Date>
      <base:MessageGUID>047b500c-04a4-11eb-af32-fa163eff7bf8</base:MessageGUID>
    </base:RequestHeader>
  </soap:Header>
  <soap:Body>
    <п:Начисление Id="signed-data-container" base:version='10.0.1.1'>
      <base:MessageGUID>b12d52e6-04a3-11eb-8b86-fa163ee4b849</base:MessageGUID>
      <п:Получатель>ООО «Ёлка» &amp; партнёры</п:Получатель>
      <п:Сумма>1000</п:Сумма>
    </п:Начисление>
  </soap:Body>
</soap:Envelope>
