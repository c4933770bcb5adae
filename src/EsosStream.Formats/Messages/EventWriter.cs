using System.Buffers;
using System.Text;
using System.Text.Json;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Events;

namespace EsosStream.Formats.Messages;

/// <summary>Writes an event as standard JSON, which reads back as the same event.</summary>
public static class EventWriter
{
    [ThreadStatic]
    private static Utf8JsonWriter? cached;

    /// <summary>The event as a Kafka message's value.</summary>
    public static byte[] ToUtf8(FleetEvent e)
    {
        var buffer = new ArrayBufferWriter<byte>(256);
        WriteLine(buffer, e);
        return buffer.WrittenSpan[..^1].ToArray();
    }

    /// <summary>The event as one line of text, without a line end.</summary>
    public static string ToJson(FleetEvent e) => Encoding.UTF8.GetString(ToUtf8(e));

    /// <summary>Appends the event and a line feed.</summary>
    /// <param name="mapped">
    /// Marks the line, so that a fleet's input mapping is not applied to it a second time. Only such a line tells an
    /// outage's own end from a repair.
    /// </param>
    public static void WriteLine(IBufferWriter<byte> output, FleetEvent e, bool mapped = false)
    {
        Utf8JsonWriter json = cached ??= new(output, new() { Encoder = Json.Options.Encoder, SkipValidation = true });
        json.Reset(output);
        json.WriteStartObject();
        json.WriteString("fleet"u8, e.Fleet.Name);
        if (e.System.Length > 0)
        {
            json.WriteString("system"u8, e.System);
        }

        json.WriteString("type"u8, EventTypes.Name(e.Event.Type));
        if (e.Event.Type == EventType.Reading)
        {
            json.WriteStartObject("readings"u8);
            json.WriteNumber(e.Source!.Name, e.Value);
            json.WriteEndObject();
        }
        else if (e.Event.Type == EventType.Warning)
        {
            json.WriteString("code"u8, e.Source!.Name);
        }
        else if (e.Source is { } source)
        {
            json.WriteString(source.Kind == SourceKind.Tag ? "tag"u8 : "record"u8, source.Name);
        }

        if (e.Event.Subject.NameIn(e.Fleet) is { } component)
        {
            json.WriteString("component"u8, component);
        }

        if (e.Fleet.Elapsed)
        {
            json.WriteNumber("time"u8, e.Event.Time.Ticks);
        }
        else if (!e.SaysNothing)
        {
            json.WriteString("time"u8, e.Event.Time.ToUtc());
        }

        if (e.Event.Age > 0)
        {
            json.WriteNumber("age"u8, e.Event.Age);
        }

        if (e.Event.Retracted)
        {
            json.WriteBoolean("retracted"u8, true);
        }

        if (e.Event.Revision != 0)
        {
            json.WriteNumber("revision"u8, e.Event.Revision);
        }

        if (mapped && OutageLink.Of(e.Event) is { } link)
        {
            json.WriteNumber("esosOutage"u8, link);
        }

        if (mapped)
        {
            json.WriteBoolean("mapped"u8, true);
        }

        json.WriteEndObject();
        json.Flush();
        output.Write("\n"u8);
    }
}
