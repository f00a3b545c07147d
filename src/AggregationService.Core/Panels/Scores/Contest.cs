namespace AggregationService.Core.Panels.Scores;

/// <summary>The losses of a rival and of the combination, over some rounds that they shared.</summary>
internal struct Contest
{
    private const double WidestRatio = 10;

    public long Rounds;
    public Sum Theirs;
    public Sum Ours;

    public readonly double Loss => Math.Max(Theirs.Value, 0);

    public readonly double Regret => Ours.Value - Theirs.Value;

    public readonly double? Ratio => RatioOf(Ours.Value, Theirs.Value);

    /// <summary>Our loss over theirs, kept within a factor of 10; null where they lost nothing.</summary>
    public static double? RatioOf(double ours, double theirs) =>
        theirs > 0 ? Math.Clamp(ours / theirs, 1 / WidestRatio, WidestRatio) : null;

    public static Contest operator +(Contest left, in Contest right)
    {
        left.Add(right, 1);
        return left;
    }

    /// <param name="reader">The page.</param>
    /// <param name="allOurs">
    /// Our loss over all rounds, which is not stored again for a rival who was in them all.
    /// </param>
    public static Contest Read(BinaryReader reader, in Sum allOurs)
    {
        var contest = new Contest { Rounds = reader.Read7BitEncodedInt64() };
        if (contest.Rounds != 0)
        {
            contest.Theirs = Sum.Read(reader);
            contest.Ours = reader.ReadBoolean() ? allOurs : Sum.Read(reader);
        }

        return contest;
    }

    public void Add(double theirs, double ours, int sign)
    {
        Rounds += sign;
        Theirs.Add(sign * theirs);
        Ours.Add(sign * ours);
    }

    public void Add(in Contest other, int sign)
    {
        Rounds += sign * other.Rounds;
        Theirs.Add(other.Theirs, sign);
        Ours.Add(other.Ours, sign);
    }

    public readonly void Write(BinaryWriter writer, in Sum allOurs)
    {
        writer.Write7BitEncodedInt64(Rounds);
        if (Rounds == 0)
        {
            return;
        }

        Theirs.Write(writer);
        writer.Write(Ours.IsSameAs(allOurs));
        if (!Ours.IsSameAs(allOurs))
        {
            Ours.Write(writer);
        }
    }
}

/// <summary>How the combination has done against one rival: the mean, the median or an expert.</summary>
internal struct RivalTally
{
    public const int Mean = 0;
    public const int Median = 1;
    public const int FirstExpert = 2;

    /// <summary>
    /// <see cref="Mean"/>, <see cref="Median"/>, or <see cref="FirstExpert"/> plus the expert's index.
    /// </summary>
    public int Rival;

    /// <summary>The rounds in which its prediction passed the screen.</summary>
    public Contest Passed;

    public Contest Screened;

    /// <summary>Its loss less ours, each round in the scale of its series. Only an origin keeps the leads.</summary>
    public Sum PassedLead;

    public Sum ScreenedLead;

    public readonly Contest All => Passed + Screened;

    public readonly bool IsEmpty => Passed.Rounds == 0 && Screened.Rounds == 0;
}
