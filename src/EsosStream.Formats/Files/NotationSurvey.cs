using EsosStream.Formats.Records;
using EsosStream.Formats.Tables;
using EsosStream.Formats.Times;

namespace EsosStream.Formats.Files;

/// <summary>A pass over a whole file for the evidence on how it writes dates and numbers.</summary>
internal sealed class NotationSurvey(RecordSource source, EventMapper mapper) : IRecordSink
{
    private readonly HashSet<int> leading = [];
    private readonly HashSet<int> trailing = [];
    private bool leadingCannotBeYear;

    /// <summary>The first date that can only be read in each order, with its place.</summary>
    public Dictionary<DateOrder, string> Orders { get; } = [];

    public HashSet<char> DecimalMarks { get; } = [];

    /// <summary>Whether some numeric time is a whole number without any mark.</summary>
    public bool PlainNumbers { get; private set; }

    /// <summary>Whether every numeric time could be a date written as yyyyMMdd.</summary>
    public bool AllSpellDates { get; private set; } = true;

    /// <summary>Whether every numeric time could be a spreadsheet's day number.</summary>
    public bool AllDayNumbers { get; private set; } = true;

    /// <summary>In dates such as 24/02/13, the year is the part that varies less.</summary>
    public bool YearMayLead => !leadingCannotBeYear && leading.Count <= trailing.Count;

    public static NotationSurvey Of(RecordSource source, EventMapper mapper, CancellationToken cancellation)
    {
        var survey = new NotationSurvey(source, mapper);
        source.Read(survey, cancellation);
        return survey;
    }

    /// <summary>From 1995 to 2036.</summary>
    public static bool IsDayNumber(double number) => number is >= 34_700 and < 50_000;

    public void Take(Record record)
    {
        if (mapper.Fleets.Find(record, out _) is { Fields: var fields })
        {
            See(fields.TimeOf(record), isTime: true);
            See(fields.Get(record, Field.Until), isTime: true);
            See(fields.Get(record, Field.Age), isTime: false);
        }
    }

    public void Refuse(string reason, string? column = null) { }

    public void Note(string note) { }

    public void EndRow(TableLayout layout) { }

    private void See(Cell cell, bool isTime)
    {
        if (cell.Kind is not (CellKind.Text or CellKind.Number) || IsoTime.TryParse(cell.Text, out _, out _))
        {
            return;
        }

        if (Numbers.IsNumber(cell.Text))
        {
            SeeNumber(cell, isTime);
        }
        else if (isTime && WrittenTime.Parse(cell.Text) is { OrderOpen: true } date)
        {
            SeeDate(date, cell.Text);
        }
    }

    private void SeeNumber(Cell cell, bool isTime)
    {
        if (cell.Kind == CellKind.Text && Numbers.MarkOf(cell.Text) is { } mark)
        {
            DecimalMarks.Add(mark);
        }

        if (isTime)
        {
            Numbers.TryRead(cell, Conventions.OfMessages, out double number, out _);
            PlainNumbers |= number > 0 && !cell.Text.ContainsAny('.', ',');
            AllSpellDates &= TimeReader.SpellsDate(number, 0);
            AllDayNumbers &= IsDayNumber(number);
        }
    }

    private void SeeDate(WrittenTime date, ReadOnlySpan<char> text)
    {
        if (date.OwnOrder is { } order && !Orders.ContainsKey(order))
        {
            WrittenTime day = date.In(order);
            if (IsoTime.Midnight(day.Year, day.Month, day.Day) is not null)
            {
                Orders[order] = $"{Names.Quote(text)} ({source.Place})";
            }
        }

        leading.Add(date.Month);
        trailing.Add(date.Year);
        leadingCannotBeYear |=
            !date.ShortYear || date.Day > 12 || date.Year % 100 is 0 or > 31 || !char.IsAsciiDigit(text[1]);
    }
}
