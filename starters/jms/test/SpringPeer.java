import java.util.HashMap;
import java.util.Map;
import javax.jms.Message;
import javax.jms.TextMessage;
import org.apache.activemq.ActiveMQConnectionFactory;
import org.springframework.jms.core.JmsTemplate;
import org.springframework.jms.support.converter.MappingJackson2MessageConverter;
import org.springframework.jms.support.converter.MessageType;

/** A Spring service on OpenWire. It prints a line for each thing that it reads, with all but ASCII escaped. */
public class SpringPeer {
  static final String TEXT = "\u00e9 \ud83d\ude00 \0.";

  public static class Order {
    public String note;
  }

  public static void main(String[] args) throws Exception {
    var factory = new ActiveMQConnectionFactory(args[1], args[2], args[0]);
    var plain = new JmsTemplate(factory);
    var json = new JmsTemplate(factory);
    var converter = new MappingJackson2MessageConverter();
    converter.setTargetType(MessageType.TEXT);
    converter.setTypeIdPropertyName("_type");
    converter.setTypeIdMappings(Map.of("order", Order.class));
    json.setMessageConverter(converter);

    print(((Order) json.receiveAndConvert("to-java")).note);
    var text = (TextMessage) plain.receive("to-java");
    print(text.getText(), text.getStringProperty("path"), text.getObjectProperty("total").getClass().getSimpleName(),
        text.getJMSCorrelationID(), text.getJMSReplyTo(), text.getJMSPriority(), text.getStringProperty("vernalMessageId"));
    print(new String((byte[]) plain.receiveAndConvert("to-java"), "UTF-8"));

    var order = new Order();
    order.note = TEXT;
    json.convertAndSend("from-java", order, message -> {
      message.setStringProperty("path", " C:\\new\r\n\u00e9 ");
      message.setIntProperty("total", 250);
      return message;
    });
    plain.convertAndSend("from-java", TEXT, message -> {
      message.setDoubleProperty("total", 100.5);
      message.setStringProperty("mood", TEXT);
      return message;
    });
    plain.convertAndSend("maps", new HashMap<>(Map.of("kept", "map")));
    plain.convertAndSend("maps", 42);
    print(plain.receiveAndConvert("ActiveMQ.DLQ"), plain.receiveAndConvert("ActiveMQ.DLQ"));

    Message answer = plain.sendAndReceive("questions", session -> session.createTextMessage("ping"));
    print(((TextMessage) answer).getText(), answer.getJMSCorrelationID().startsWith("ID:"));
  }

  static void print(Object... values) {
    var line = new StringBuilder("read");
    for (var value : values) {
      line.append('|');
      for (char c : String.valueOf(value).toCharArray()) line.append(c < 32 || c > 126 ? "<" + Integer.toHexString(c) + ">" : c);
    }
    System.out.println(line);
  }
}
