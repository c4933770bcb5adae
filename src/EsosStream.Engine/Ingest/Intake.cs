using System.Buffers;
using System.Diagnostics;
using EsosStream.Formats.Accounts;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Formats.Records;
using EsosStream.Monitoring.Events;

namespace EsosStream.Engine.Ingest;

/// <summary>Reads messages into a batch, wherever they came from. For one thread at a time.</summary>
public sealed class Intake(FleetCatalog catalog)
{
    private readonly MessageReader reader = new(catalog);
    private readonly List<FleetEvent> events = [];
    private readonly List<Rejection> rejections = [];

    public FleetCatalog Catalog => catalog;

    /// <param name="origin">Names the source, and is called only if a record is or may be rejected.</param>
    /// <returns>The message's rejections, which hold until the next call.</returns>
    public IReadOnlyList<Rejection> Read<T>(
        ReadOnlySpan<byte> value,
        MessageContext context,
        IngestBatch batch,
        T source,
        Func<T, string> origin
    )
    {
        events.Clear();
        rejections.Clear();
        string? trace = Tracing.Valid(context.Headers?.FirstOrDefault(IsTraceParent).Value);
        using Activity? activity = trace is null
            ? null
            : Tracing.Source.StartActivity("process", ActivityKind.Consumer, trace);
        activity?.SetTag("messaging.destination.name", context.Topic);
        batch.Ignored += reader.Read(value, context, events, rejections);
        string? message = null;
        foreach (FleetEvent e in events)
        {
            if (e.Source?.Kind == SourceKind.Tag)
            {
                batch.Add(e, new(message ??= origin(source), context.Topic, e.Place), activity?.Id ?? trace);
            }
            else
            {
                batch.Add(e, activity?.Id ?? trace);
            }
        }

        foreach (Rejection rejection in rejections)
        {
            string place = PlaceOf(message ??= origin(source), rejection.Index);
            batch.Reject(
                new(place, context.Topic, context.DefaultFleet, rejection.Reason, rejection.Payload)
                {
                    Arrival = rejection.Arrival,
                    Subjects = rejection.Subjects,
                }
            );
        }

        return rejections;
    }

    /// <inheritdoc cref="MessageReader.AccountOf"/>
    internal Account AccountOf(string topic) => reader.AccountOf(topic);

    internal static RefusedSample Refuse(FleetEvent sample, SampleOrigin origin)
    {
        string reason =
            $"{Names.Printable(sample.Source!.Name, 120)}: "
            + $"the sample of {sample.Event.Time.ToUtc():yyyy-MM-dd'T'HH:mm:ss'Z'} "
            + "is older than input.lateness allows, and contradicts the changes that are kept of that time; "
            + "send a correction as an event";
        var line = new ArrayBufferWriter<byte>();
        EventWriter.WriteLine(line, sample, mapped: true);
        return new(
            origin.Index,
            new(
                PlaceOf(origin.Message, origin.Index),
                origin.Topic,
                Fleet: null,
                reason,
                line.WrittenSpan[..^1].ToArray()
            )
        );
    }

    private static string PlaceOf(string message, int index) => index == 0 ? message : $"{message}, record {index + 1}";

    private static bool IsTraceParent(KeyValuePair<string, string> header) =>
        header.Key.Equals("traceparent", StringComparison.OrdinalIgnoreCase)
        || header.Key.Equals("ce_traceparent", StringComparison.OrdinalIgnoreCase);
}
