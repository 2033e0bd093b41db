<?xml version="1.0" encoding="UTF-8"?>
<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/" xmlns:t="urn://x-artefacts-smev-gov-ru/services/message-exchange/types/1.2">
  <soap:Header/>
  <soap:Body>
    <t:SendRequestRequest>
      <t:SenderProvidedRequestData>
        <t:MessageID>047b500c-04a4-11eb-af32-fa163eff7bf8</t:MessageID>
        <MessagePrimaryContent xmlns="urn://x-artefacts-smev-gov-ru/services/message-exchange/types/basic/1.2">
          <п:Запрос xmlns:п="http://пример.рф/выплаты/1.0" вид='разовая' п:год="2026">
            <п:Получатель>ООО «Ёлка» &amp; партнёры</п:Получатель>
            <п:Сумма>1000</п:Сумма>
          </п:Запрос>
        </MessagePrimaryContent>
      </t:SenderProvidedRequestData>
    </t:SendRequestRequest>
  </soap:Body>
</soap:Envelope>
