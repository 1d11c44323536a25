//! Messages of the batch system. Own numbers: 15600-15799.

catalogue! {
    NO_LOGON_GROUP = Error 1436, "Non-existent group {}.", "Make it with NEWGROUP.";
    NO_LOGON_ACCOUNT = Error 1437, "Non-existent account {}.", "Make it with NEWACCT.";
    STREAMS_OFF = Error 82, "Stream facility not enabled: see operator.", "STREAMS 10 enables it.";
    NO_REPLIES_PENDING = Warning 3020, "No replies pending.", "";
    TARGET_IS_A_JOB = Warning 1627, "Target must be interactive, no message sent.", "";
    NO_SUCH_JOB = Error 3042, "Job {} does not exist.", "SHOWJOB lists current jobs, and SHOWJOB ;DONE finished ones.";
    BAD_JOB_NUMBER = Error 4000, "Expected a job or session number such as #J12 or #S3, not \"{}\".", "";
    UNKNOWN_JOB_ITEM = Error 9942, "JINFO has no item \"{}\".", "HELP JINFO lists them.";
    JOB_ITEM_UNAVAILABLE = Error 9945, "The item {} is not available for {}.", "";

    NO_JOB_LINE = Error 15650, "{} has no JOB line.", "A job begins with a line such as !JOB NAME,USER.ACCOUNT";
    LINE_BEFORE_JOB = Error 15651, "Expected a JOB line first.", "A job begins with a line such as !JOB NAME,USER.ACCOUNT";
    LINE_AFTER_EOJ = Warning 15652, "Text after EOJ belongs to no job, and is ignored.", "";
    BAD_JOB_LOGON = Error 15653, "Expected [jobname,]user.account[,group], not \"{}\".", "Each name is 1 to 8 letters or digits, a letter first.";
    BAD_SUBSTITUTE = Error 15654, "\"{}\" cannot mark the commands of a job.", "Use one special character other than a colon, such as # or %.";
    JOB_TOO_LONG = Error 15655, "The job is longer than {} MiB.", "Put its data in a file.";
    JOB_NOT_A_COMMAND = Error 15656, "JOB only begins a job file.", "Submit the file with STREAM, or run it with mpeci --job.";
    NOT_IN_A_JOB = Error 15657, "{} works only in a job.", "";
    NO_LISTING = Warning 15658, "Only a job has a listing, so STDLIST has no effect here.", "";
    NO_CPU_WATCH = Error 15659, "Cannot keep the job to its TIME: {}.", "";

    BAD_TIME = Error 15660, "Expected a time as hh:mm, up to hour 24 and minute 60, not \"{}\".", "";
    BAD_DAY = Error 15661, "Expected a day of the week, 1 to 31, or -1 to -31, not \"{}\".", "";
    BAD_DATE = Error 15662, "Expected a date as mm/dd/yy, not \"{}\".", "";
    BAD_DELAY = Error 15663, "Expected days,hours,minutes, not \"{}\".", "IN=,,30 is half an hour.";
    NO_SUCH_DAY = Error 15664, "Day {} is not to come this month, and next month has none.", "DAY=-1 is the last day of any month.";
    TIME_IS_PAST = Error 15665, "{} is in the past.", "";
    TIME_IS_TOMORROW = Warning 15666, "That time has passed today, so the job is scheduled for tomorrow.", "";
    TIME_IS_NOW = Warning 15667, "That time is now, so the job is introduced at once.", "";

    NO_NEXT_TIME = Warning 15669, "This job has just run at that date and time, so it is not queued again.", "";
    SCHEDULE_NEEDS_ZONE = Error 15715, "TZ={} is no time zone that mpeci knows, so no job can be scheduled by it.", "Use a name such as Europe/Berlin, or a rule such as CET-1CEST,M3.5.0,M10.5.0/3";
    UNKNOWN_TIME_ZONE = Warning 15668, "TZ={} is no time zone that mpeci knows, so times are given in UTC.", "Use a name such as Europe/Berlin, or a rule such as CET-1CEST,M3.5.0,M10.5.0/3";

    BAD_QUEUE_NAME = Error 15670, "\"{}\" is not a queue name.", "Use 1 to 8 letters or digits, a letter first.";
    NO_SUCH_QUEUE = Error 15671, "The job queue {} does not exist.", "LISTJOBQ lists the queues, and NEWJOBQ makes one.";
    DUPLICATE_QUEUE = Error 15672, "The job queue {} already exists.", "LIMIT n;JOBQ=name changes its limit.";
    TOO_MANY_QUEUES = Error 15673, "There are already {} job queues.", "Remove one with PURGEJOBQ.";
    QUEUE_IN_USE = Error 15674, "The job queue {} still holds jobs.", "Move them with ALTJOB, or end them with ABORTJOB.";
    SYSTEM_QUEUE_STAYS = Error 15675, "The system job queue cannot be purged.", "";
    BAD_PARTITION = Error 15676, "\"{}\" is not the name of a Slurm partition.", "sinfo lists them.";

    BAD_JOB_SET = Error 15680, "Expected #Jn, #Sn, @, @J, @S or [jobname,]user.account, not \"{}\".", "";
    WRONG_JOB_STATE = Error 15681, "{} is in the state {}, and this needs a job that is {}.", "";
    SEVERAL_JOBS_MATCH = Error 15682, "{} matches more than one job or session: {}.", "Give the number.";
    PAUSE_RAN_OUT = Warning 15683, "The pause ran out after {} seconds.", "";
    PAUSE_PASSES_TIMEOUT = Error 15684, "The pause is longer than HPTIMEOUT allows.", "";
    NO_SUCH_SESSION = Warning 15685, "No other session matches {}, no message sent.", "";
    SESSION_IS_QUIET = Warning 15686, "{} NOT ACCEPTING MESSAGES", "WARN reaches it all the same.";
    SESSION_IS_EMBEDDED = Error 15687, "{} is part of another program, and cannot be aborted.", "";
    NOT_A_JOB = Error 15688, "{} is a session, and this command is for jobs.", "";

    BAD_SPOOL_ID = Error 15690, "Expected a spool file id such as #O12 or #I12, not \"{}\".", "";
    NO_SUCH_SPOOL_FILE = Error 15691, "The spool file {} does not exist.", "LISTSPF lists them.";
    INPUT_SPOOL_FILE = Error 15692, "{} is the input of a job, and cannot be changed or deleted.", "ABORTJOB removes it.";
    BAD_SPOOL_SELECTION = Error 15693, "Expected {} in the selection {}.", "Write it as [JOBNUM=#J12] or [(OWNER=MGR.@) AND (PAGES>9)].";
    UNKNOWN_ATTRIBUTE = Error 15695, "Spool files cannot be selected by {}.", "HELP LISTSPF lists the attributes.";
    UNKNOWN_SPOOL_ITEM = Error 15694, "SPOOLINFO has no item \"{}\".", "HELP SPOOLINFO lists them.";

    DEVICE_QUEUE_SHUT = Error 15720, "The queue of the device {} is shut, so no spool file can be made for it.", "OPENQ opens it.";
    BAD_DEVICE = Error 15721, "Expected a device number or class, not \"{}\".", "A class is 1 to 8 letters or digits, a letter first.";
    BAD_PRINTER = Error 15722, "\"{}\" is not the name of a CUPS printer.", "lpstat -e lists them.";
    NO_PRINTER = Warning 15723, "The device {} has no printer, so its output goes to $STDLIST.", "SPOOLER device;START;PRINTER=name ties it to a CUPS printer.";
    NOTHING_PRINTING = Error 15724, "No file is printing on the device {}.", "A spool file is written with its letter, as #O12.";
    NO_SUCH_REQUEST = Error 15730, "No request with the PIN {} waits for a reply.", "RECALL lists those that do.";
    WELCOME_TOO_LONG = Error 15732, "The welcome message is longer than {} KiB.", "";
    REPLY_TOO_LONG = Error 15731, "The reply may have at most {} characters.", "";

    BATCH_FILE = Error 15700, "Cannot use {}: {}.", "";
    BATCH_NOT_PRIVATE = Error 15701, "{} is not a directory of your own.", "The job queue must be private. Have its owner remove it.";
    JOB_STORE_DAMAGED = Error 15702, "The job store {} is damaged: {}.", "It is left as it is. Restore a copy, or move it away to start an empty queue.";
    JOB_STORE_FULL = Error 15703, "Cannot write to the job store {}: the disk is full.", "Free some space and try again. No accepted job is lost.";
    JOB_STORE_FAILED = Error 15704, "Cannot use the job store {}: {}.", "";
    JOB_STORE_UNWRITABLE = Error 15712, "Cannot use the job store {}: {}.", "See whether the disk or your quota is full. No accepted job is lost.";
    NEWER_JOB_FORMAT = Error 15705, "{} has format version {}, and this mpeci knows only up to {}.", "Use a newer mpeci.";
    RECORD_DAMAGED = Error 15706, "{} is damaged: {}.", "";
    STORE_ON_NODE = Error 15707, "A job on a Slurm node cannot use the job queue.", "Give this command in a job of a local queue.";
    NO_PROGRAM = Error 15708, "Jobs are run by the mpeci program, which is not on PATH.", "Install it, or name it in MPECI_PROGRAM.";
    NO_DISPATCHER = Warning 15709, "The dispatcher did not start: {}.", "Queued jobs wait. Start it with mpeci --dispatch.";
    SLURM_UNREACHABLE = Error 15710, "Slurm does not answer: {}.", "";
    SLURM_REFUSED = Error 15711, "Slurm refused: {}.", "";
    SLURM_NOT_NOW = Error 15716, "Slurm cannot take the job yet: {}.", "";
    JOB_OUT_OF_REACH = Error 15717, "{} runs in another container or on another machine.", "Give the command there.";
    LOWER_LIMITS = Warning 15718, "This job has less than its submitter had of: {}.", "Start the dispatcher from a process that has as much, with mpeci --dispatch.";
    NO_JOB_NUMBER = Warning 15714, "The job runs as #J0, and SHOWJOB will not list it. {}", "";
    NO_SLURM = Error 15713, "Cannot run {}: {}.", "Slurm's commands must be on the PATH of whoever streams the job.";
}
