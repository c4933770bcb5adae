using EsosStream.Formats.Records;
using EsosStream.Formats.Samples;

namespace EsosStream.Formats.Drafting;

/// <summary>Guesses how one log is to be read, from the names of its columns and from what they hold.</summary>
internal sealed class MappingGuess
{
    private const int MostCodes = 100;
    private const string NoteWords =
        "note notes comment comments remark remarks description text message order ticket notification by who";

    private static readonly Qualities Usual = new([]);

    private readonly List<RawColumn> left;

    public MappingGuess(string file, RawLog log, TimeGuess times, Interview interview)
    {
        (File, List, Times) = (file, log.List, times);
        Fields = new(times.Fields);
        left = [.. log.Columns.Except(times.Used).Where(column => !column.HoldsTimes && column.Distinct.Length > 0)];
        Take(Field.Fleet, left.Find(column => Names.Loose(column.Name) == "fleet" && column.Distinct.Length == 1));
        Take(Field.Record, log.HoldsChanges ? Called("id key") ?? left.FirstOrDefault() : null);
        RawColumn[] tags = times.HasEnds ? [] : TakeTagsAndValues() ?? TakeStateColumns();
        Take(Field.Type, tags.Length > 0 ? null : left.Where(column => TypeScore(column) > 0).MaxBy(TypeScore));
        Place = new(left.Where(MayHoldNames), needsSystem: tags.Length == 0, interview);
        left.RemoveAll(Place.Used.Contains);
        RawColumn[] numbers = [.. left.Where(column => column.HoldsMeasurements)];
        if (tags.Length == 0 && numbers.Length > 0 && IsSampledRegularly())
        {
            (tags, Readings) =
                numbers is [var only] && only.Distinct.Any(value => ValueTable.NumberOf(value) == 0)
                    ? ([only], Readings)
                    : (tags, numbers);
            left.RemoveAll(numbers.Contains);
        }

        if (tags.Length > 0)
        {
            TakeQuality();
            Tags = new(tags, hasSystem: Place.System is not null);
        }

        Unread = [.. log.Columns.Except([.. times.Used, .. Fields.Values, .. Place.Used, .. tags, .. Readings])];
    }

    /// <summary>Its name, without a folder.</summary>
    public string File { get; }

    public string? List { get; }

    public TimeGuess Times { get; }

    public PlaceGuess Place { get; }

    /// <summary>All but the system and the component.</summary>
    public Dictionary<Field, RawColumn> Fields { get; }

    /// <summary>Null unless it holds samples.</summary>
    public TagGuess? Tags { get; }

    /// <summary>The columns of a log that holds nothing but measurements.</summary>
    public RawColumn[] Readings { get; } = [];

    public RawColumn[] Unread { get; }

    public bool IsUsable => Place.System is not null || Tags is not null || Readings.Length > 0;

    /// <summary>Whether its codes look like warnings, which begin no outage: none ends, and none says more.</summary>
    public bool HoldsWarnings =>
        Fields.GetValueOrDefault(Field.Type) is { } codes
        && !Times.HasEnds
        && (Vocabulary.NamesWarning(codes.Name) || codes.Distinct.All(Vocabulary.NamesWarning))
        && codes.Distinct.All(code => Vocabulary.NamesWarning(code) || MeaningOf(code) is null);

    /// <summary>Whether anything in it may say that a component went out or came back.</summary>
    public bool TellsStates => Tags is null ? Readings.Length == 0 : Tags.States.Length > 0;

    /// <summary>A column that tells its tags apart, where nothing else names their systems.</summary>
    public RawColumn? UnsplitPlace =>
        Fields.ContainsKey(Field.Tag) && Place.System is null && Tags!.States.All(group => group.Systems.Length == 0)
            ? Array.Find(Unread, column =>
                column.Distinct.Length > 1
                && MayHoldNames(column)
                && !column.HoldsTimes
                && column.Mostly(value => value.AsSpan().ContainsAny("/._-"))
            )
            : null;

    /// <summary>Null if it names none.</summary>
    public string[]? Components =>
        Tags?.States.SelectMany(group => group.Components).ToArray() is [_, ..] named ? named : Place.Components;

    /// <summary>What a code probably means; null if nothing tells.</summary>
    public static string? MeaningOf(string code) =>
        EventTypes.All.FirstOrDefault(type => type == Names.Loose(code)) ?? Vocabulary.LikelyType(code);

    private static bool MayHoldNames(RawColumn column) =>
        column.Filled >= 0.2
        && !column.IsNamed(NoteWords)
        && !column.Mostly(value => bool.TryParse(value, out _))
        && column.Mostly(value =>
            value.Length <= 60
            && Names.Fault(value) is null
            && !(Numbers.IsNumber(value) && value.AsSpan().ContainsAny('.', ','))
        );

    private static double TypeScore(RawColumn column)
    {
        if (
            column.Distinct.Length > MostCodes
            || column.IsNamed($"{NoteWords} quality")
            || column.Distinct.Any(code => Names.Fault(code) is not null)
        )
        {
            return 0;
        }

        double known = column.Distinct.Count(code => MeaningOf(code) is not null) / (double)column.Distinct.Length;
        if (Vocabulary.NamesType(column.Name) || Vocabulary.NamesWarning(column.Name))
        {
            // A "Station code" or a "Pump type" says which or what the machine is, and not what happened.
            return PlaceGuess.NamesPlace(column.Name)
                ? known
                : known + (column.Filled * (Names.Loose(column.Name) == "type" ? 1 : 0.3));
        }

        return known >= 0.5 && column.Filled >= 0.5 ? known : 0;
    }

    /// <summary>The first column that has one of these very names, in their order.</summary>
    private RawColumn? Called(string names) =>
        Vocabulary
            .Set(names)
            .Select(name => left.Find(column => string.Concat(Vocabulary.Words(column.Name)) == name))
            .FirstOrDefault(column => column is not null);

    /// <summary>Null unless each record has a tag and a value.</summary>
    private RawColumn[]? TakeTagsAndValues()
    {
        if (
            Called("tag tagname tagpath tagid point pointname signal variable item source metric name id")
                is not { } tag
            || Called("value v val tagvalue eventtype") is not { } value
            || (value.IsNamed("eventtype type") && !value.Mostly(one => Numbers.IsNumber(one)))
        )
        {
            return null;
        }

        Take(Field.Tag, tag);
        Take(Field.Value, value);
        RawColumn? quality = TakeQuality();
        return
        [
            .. from row in Enumerable.Range(0, tag.Values.Length)
            where Names.Fault(tag.Values[row]) is null
            where quality?.Values[row] is null or "" || Usual.IsGood(new(CellKind.Text, quality.Values[row]))
            group value.Values[row] by tag.Values[row] into samples
            select new RawColumn(samples.Key, [.. samples]),
        ];
    }

    /// <summary>A column in which nothing is good is of another kind, or needs <c>good</c>.</summary>
    private RawColumn? TakeQuality()
    {
        Take(
            Field.Quality,
            left.Find(column =>
                !Fields.ContainsKey(Field.Quality)
                && (column.IsNamed("quality") || Names.Loose(column.Name) is "q" or "qual")
                && column.Distinct.Any(quality => Usual.IsGood(new(CellKind.Text, quality)))
            )
        );
        return Fields.GetValueOrDefault(Field.Quality);
    }

    /// <summary>Empty unless some columns are states. The measurements beside those are tags too.</summary>
    private RawColumn[] TakeStateColumns()
    {
        static bool HoldsStateWords(RawColumn column) =>
            column.Distinct.Length <= 8 && column.Mostly(value => MeaningOf(value) is not null);

        List<RawColumn> positions = left.FindAll(column => TagGuess.NamesPosition(column.Name));
        List<RawColumn> signals = left.FindAll(column => column.HoldsBits && Vocabulary.NamesSignal(column.Name));
        bool isCoded = left.Except([.. positions, .. signals]).Any(column => TypeScore(column) >= 0.5);
        if (
            isCoded
            || (positions.Count(column => column.HoldsBits || HoldsStateWords(column)) < 2 && signals.Count == 0)
        )
        {
            return [];
        }

        RawColumn[] tags =
        [
            .. left.Where(column =>
                positions.Contains(column)
                || signals.Contains(column)
                || (column.HoldsMeasurements && !PlaceGuess.NamesPlace(column.Name))
            ),
        ];
        left.RemoveAll(tags.Contains);
        return tags;
    }

    // Events come when they come, but a logger writes a row for every system at each time.
    private bool IsSampledRegularly()
    {
        int times = Times.Used.Max(column => column.Distinct.Length);
        int systems = Place.System?.Distinct.Length ?? 1;
        return !Times.HasEnds
            && !Fields.ContainsKey(Field.Type)
            && (
                Place.System is null
                || (systems > 1 && times >= 10 && Place.System.Values.Length >= 0.8 * systems * times)
            );
    }

    private void Take(Field field, RawColumn? column)
    {
        if (column is not null && left.Remove(column))
        {
            Fields[field] = column;
        }
    }
}
