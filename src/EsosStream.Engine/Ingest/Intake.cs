using System.Diagnostics;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Monitoring.Events;

namespace EsosStream.Engine.Ingest;

/// <summary>Reads messages into a batch, wherever they came from. For one thread at a time.</summary>
public sealed class Intake(FleetCatalog catalog)
{
    private readonly MessageReader reader = new(catalog);
    private readonly List<FleetEvent> events = [];
    private readonly List<Rejection> rejections = [];

    /// <param name="origin">Names the source, and is called only if a record is rejected.</param>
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
        foreach (FleetEvent e in events)
        {
            batch.Add(e, activity?.Id ?? trace);
        }

        foreach (Rejection rejection in rejections)
        {
            string place = rejection.Index == 0 ? origin(source) : $"{origin(source)}, record {rejection.Index + 1}";
            batch.Reject(new(place, context.Topic, context.DefaultFleet, rejection.Reason, rejection.Payload));
        }

        return rejections;
    }

    private static bool IsTraceParent(KeyValuePair<string, string> header) =>
        header.Key.Equals("traceparent", StringComparison.OrdinalIgnoreCase)
        || header.Key.Equals("ce_traceparent", StringComparison.OrdinalIgnoreCase);
}
