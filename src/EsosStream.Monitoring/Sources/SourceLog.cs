using System.Runtime.InteropServices;
using EsosStream.Monitoring.Events;

namespace EsosStream.Monitoring.Sources;

/// <summary>Gathers one fleet's records and samples, before it is worked out which events they come to.</summary>
public sealed class SourceLog
{
    public Dictionary<string, RecordVersion> Records { get; } = [];

    public Dictionary<Tag, List<Reading>> Tags { get; } = [];

    /// <param name="e">It must have a source.</param>
    public void Add(in FleetEvent e)
    {
        if (e.Source!.Kind == SourceKind.Record)
        {
            (CollectionsMarshal.GetValueRefOrAddDefault(Records, e.Source.Name, out _) ??= new()).Add(
                e.System,
                e.Event
            );
        }
        else
        {
            ReadingsOf(new(e.System, e.Event.Subject, e.Source.Name)).Add(new(e.Event.Time, e.Event.Type, e.Place));
        }
    }

    public void Add(SourceLog other)
    {
        foreach ((string name, RecordVersion version) in other.Records)
        {
            Records[name] = version.With(Records.GetValueOrDefault(name));
        }

        foreach ((Tag tag, List<Reading> readings) in other.Tags)
        {
            ReadingsOf(tag).AddRange(readings);
        }
    }

    private List<Reading> ReadingsOf(Tag tag) => CollectionsMarshal.GetValueRefOrAddDefault(Tags, tag, out _) ??= [];
}
